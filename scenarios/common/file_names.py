"""File names with accents, which differ in their bytes from one locale and system to the next."""

import os
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path


def readable(name: str) -> str:
    """A name that can be stored. Python holds bytes that the locale cannot decode as surrogates."""
    try:
        raw = name.encode(errors="surrogateescape")
    except UnicodeEncodeError:
        return name.encode(errors="replace").decode()
    with suppress(UnicodeDecodeError):
        return raw.decode()
    return raw.decode("cp1252", errors="replace")


def _spellings(name: str) -> Iterator[str]:
    """macOS writes an accent apart from its letter, and old archives have names in Windows-1252."""
    yield name
    for encoding in ("utf-8", "cp1252"):
        for form in ("NFC", "NFD"):
            with suppress(UnicodeError):
                yield os.fsdecode(unicodedata.normalize(form, readable(name)).encode(encoding))


def on_disk(path: str | os.PathLike[str]) -> Path:
    """The path as this system spells it. One that names no file is given back as it is."""
    if str(path := Path(path)).isascii() or os.path.lexists(path):
        return path
    found = Path()
    for part in path.parts:
        name = next((own for own in _spellings(part) if os.path.lexists(found / own)), None)
        if name is None:
            return path
        found /= name
    return found
