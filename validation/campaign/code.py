"""The code that a run depends on, as checksums. Two installations with one version number may differ."""

import hashlib
from collections.abc import Mapping
from pathlib import Path

import recon
import scenarios
import truthsim

_SCENARIOS, _TRUTHSIM, _RECON, _CAMPAIGN = (
    Path(file).parent for file in (scenarios.__file__, truthsim.__file__, recon.__file__, __file__)
)
# The import rules keep a run from reaching the other folders of `validation`.
PARTS: dict[str, tuple[Path, *tuple[str, ...]]] = {
    "scenarios": (_SCENARIOS, ".py"),
    "scenarios/data": (_SCENARIOS / "data", ".toml", ".csv", ".tab"),
    "truthsim": (_TRUTHSIM, ".py"),
    "recon": (_RECON, ".py"),
    **{f"validation/{name}": (_CAMPAIGN.parent / name, ".py") for name in ("campaign", "scoring", "common")},
}


def checksum_of(folder: Path, *suffixes: str) -> str:
    """It is the same wherever the folder lies, and whichever line ends its files were given."""
    names = (path.relative_to(folder).as_posix() for path in folder.rglob("*") if path.suffix in suffixes)
    found = hashlib.sha256()
    for name in sorted(name for name in names if "/." not in f"/{name}"):  # editors leave hidden copies
        content = (folder / name).read_bytes().replace(b"\r\n", b"\n")
        found.update(f"{name}\0{len(content)}\0".encode() + content)
    return found.hexdigest()[:16]


# Taken on import, so that a process that outlives an upgrade answers for the code that it has loaded.
CODE = {name: checksum_of(*part) for name, part in PARTS.items()}


def differing_parts(other: Mapping[str, str]) -> str:
    """The parts of this process's code that differ from `other`'s, or "" if none does."""
    return ", ".join(name for name in CODE | dict(other) if CODE.get(name) != other.get(name))
