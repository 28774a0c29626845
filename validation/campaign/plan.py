"""A campaign's definition: everything that a run depends on, in a form that can be sent to a worker."""

import hashlib
import json
import operator
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import scenarios
from recon.methods.catalogue import DEFAULT_SMOOTHER, METHODS, check_names
from scenarios import InputError, Scenario
from scenarios.common.file_names import on_disk
from scenarios.config.files import is_path
from scenarios.config.inheritance import leaves
from scenarios.datasets.files import package_version
from scenarios.models.terrain.reading import files_of

SEEDS = 2**48  # so that a seed stays exact in JSON and in a spreadsheet
MOST_RUNS = 10_000_000


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    try:
        if not isinstance(value, bool) and least <= operator.index(value) <= most:
            return operator.index(value)
    except TypeError:
        pass
    raise InputError(f"{name}: {value!r} is refused. Give a whole number from {least} to {most:,}.")


def options_of(label: str, smoother: str | None = None) -> dict[str, str]:
    """The keywords of `recon.reconstruct` for a label such as "drag" or "ekf:none"."""
    method, colon, own = str(label).partition(":")
    check_names(method, chosen := own if colon else DEFAULT_SMOOTHER if smoother is None else smoother)
    return {"method": method, "smoother": chosen}


def _label(method: str, smoother: str) -> str:
    smooths = method == "auto" or METHODS[method].smooths
    return f"{method}:{smoother}" if smooths and smoother != DEFAULT_SMOOTHER else method


def _values(scenario: Scenario) -> dict[str, Any]:
    return dict(leaves(scenario.model_dump(mode="json", exclude_none=True, exclude={"name", "description"})))


def _table_paths(scenario: Scenario) -> dict[str, str]:
    return {key: value for key, value in _values(scenario).items() if is_path(key, value)}


def _read(path: str) -> bytes:
    try:
        return on_disk(path).read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}). Check the scenario's tables.") from None


def _holds(path: str, content: bytes) -> bool:
    try:
        return on_disk(path).read_bytes() == content
    except OSError:
        return False


@dataclass(frozen=True)
class Plan:
    """`recon` is given `scenario`, and `truthsim` flies `flown`. They differ only by truth overrides."""

    scenario: Scenario
    flown: Scenario
    seed: int
    methods: tuple[str, ...]
    tables: dict[str, bytes] = field(default_factory=dict)  # the user's files, by the path that names them
    release: str = field(default_factory=package_version)

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        seed: int,
        methods: str | Iterable[str],
        flown: Scenario | None = None,
        smoother: str | None = None,
    ) -> Self:
        given = [methods] if isinstance(methods, str) else methods
        labels = tuple(dict.fromkeys(_label(**options_of(label, smoother)) for label in given))
        if not labels:
            raise InputError("methods: there are none. Name at least one, such as 'auto'.")
        flown = flown or scenario
        paths = [path for own in (scenario, flown) for path in _table_paths(own).values()]
        paths += [path for own in (scenario, flown) if own.terrain.map for path in files_of(own.terrain.map)]
        tables = {path: _read(path) for path in paths}
        return cls(scenario, flown, whole_number("seed", seed, 0, 2**63 - 1), labels, tables)

    def seed_of(self, run: int) -> int:
        """The seed of `truthsim.simulate`. Campaigns with neighbouring seeds share no flight."""
        return (int.from_bytes(hashlib.sha256(str(self.seed).encode()).digest()[:6]) + run) % SEEDS

    def _identity(self) -> dict[str, Any]:
        identity = {"the seed": self.seed, "the list of methods": sorted(self.methods)}
        for prefix, scenario in (("", self.scenario), ("the simulator's ", self.flown)):
            contents = {
                key: f"a file with the checksum {hashlib.sha256(self.tables[path]).hexdigest()[:16]}"
                for key, path in _table_paths(scenario).items()
            }
            identity |= {prefix + key: value for key, value in (_values(scenario) | contents).items()}
        named = {path for own in (self.scenario, self.flown) for path in _table_paths(own).values()}
        for path in self.tables.keys() - named:
            identity[f"the checksum of {Path(path).name}"] = hashlib.sha256(self.tables[path]).hexdigest()[
                :16
            ]
        order = {"the order of the segments": [*self.flown.sequence()]}
        return identity | order | {"the order of the sensors": [*self.scenario.sensors]}

    def fingerprint(self) -> str:
        return hashlib.sha256(json.dumps(self._identity(), sort_keys=True).encode()).hexdigest()[:12]

    def difference(self, stored: "Plan") -> str:
        """The first difference from a stored plan, or "". A table that was only moved is no difference."""
        here, there = self._identity(), stored._identity()
        for key in here | there:
            if here.get(key) != there.get(key):
                old, new = (json.dumps(side[key])[:80] if key in side else "unset" for side in (there, here))
                return f"{key} is {old} there, and {new} here"
        return ""

    @contextmanager
    def unpacked(self, *, in_place: bool = False) -> Iterator["Plan"]:
        """This plan, with its tables in files on this machine.

        With `in_place` those are the user's own files if none has changed, so that results can name them.
        """
        if all(in_place and _holds(path, content) for path, content in self.tables.items()):
            yield self
            return
        with tempfile.TemporaryDirectory(prefix="edlrecon-") as folder:
            homes = list(dict.fromkeys(Path(path).parent for path in self.tables))  # a label names its image
            copies = {
                path: Path(folder, str(homes.index(Path(path).parent)), Path(path).name)
                for path in self.tables
            }
            for path, copy in copies.items():
                copy.parent.mkdir(exist_ok=True)
                copy.write_bytes(self.tables[path])
            scenario, flown = (
                scenarios.load(own, {key: copies[path] for key, path in _table_paths(own).items()})
                for own in (self.scenario, self.flown)
            )
            yield replace(self, scenario=scenario, flown=flown, tables={})
