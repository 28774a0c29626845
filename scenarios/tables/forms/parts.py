"""Choosing among a file's parts: its sheets, groups, structs, packed files or PDS tables."""

from collections.abc import Iterable, Sequence
from fnmatch import fnmatchcase
from pathlib import Path

from scenarios.common.errors import InputError
from scenarios.common.limits import MOST_PARTS, check_count

TOP = "/"  # the name of a file's root group


def _plain(name: str) -> str:
    return name.strip().strip("/").casefold().replace(".", "/")


def listed(names: Iterable[str]) -> str:
    quoted = [f"'{name or TOP:.60}'" for name in names]
    return ", ".join(quoted[:20]) + ", ..." * (len(quoted) > 20)


def chosen(path: Path, names: Sequence[str], within: Sequence[str]) -> list[str]:
    """The parts that `within` names, in any letter case or with wildcards. Without it, all of them."""
    check_count(str(path), len(names), MOST_PARTS, "sheets, groups or files")
    found: set[str] = set()
    for wanted in within:
        matches = (
            [name for name in names if name == wanted]
            or [name for name in names if _plain(name) == _plain(wanted)]
            or [name for name in names if fnmatchcase(_plain(name), _plain(wanted))]
        )
        if not matches:
            raise InputError(
                f"{path}: it has no part '{wanted:.60}'. For `within`, choose from: {listed(names)}."
            )
        found.update(matches)
    return [name for name in names if name in found or not within]


def parents_of(group: str) -> list[str]:
    """From the nearest to the root, which is ""."""
    steps = group.split("/") if group else []
    return ["/".join(steps[:depth]) for depth in reversed(range(len(steps)))]


def with_parents(groups: Iterable[str]) -> set[str]:
    """A group may take its times from one above it."""
    return {own for group in groups for own in (group, *parents_of(group))}
