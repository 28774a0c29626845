"""Finding a text table's header and its delimiter, under any titles and comments."""

import csv
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from scenarios.common.errors import InputError
from scenarios.common.limits import MOST_COLUMNS
from scenarios.common.units import UNITS, plain_unit, split_heading

COMMENT = ("#", "%")
DELIMITERS = "\t;,| "
SPACED_CELL = re.compile(r"[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?")
UP_TO_ITS_UNIT = re.compile(r"[^\s\[(][^\[(]{0,80}[\[(][^\])]*[\])]|\S+")
NUMERIC = re.compile(r"\s*[-+\N{MINUS SIGN}]?[.,]?\d", re.ASCII)
SEARCHED = 1000  # lines that may stand above the rows


class NoHeaderError(InputError):
    """No header was found. It is a class of its own so that a caller can add a cure to the message."""


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return SPACED_CELL.findall(line) if "[" in line or "(" in line else line.split()
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


def is_commented(line: str) -> bool:
    return line.lstrip().startswith(COMMENT)


class Header(NamedTuple):
    """A line that could be the header. The best sorts last."""

    units: int
    uncommented: bool
    start: int
    delimiter: str
    headings: list[tuple[str, str]]
    key: int  # a column that has a number in every row

    def fits(self, line: str) -> bool:
        cells, width = split(line, self.delimiter), len(self.headings)
        whole = len(cells) >= width and not "".join(cells[width:]).strip()
        return whole and not is_commented(line) and bool(NUMERIC.match(cells[self.key]))


def _as_headers(start: int, line: str, keys: Sequence[str]) -> Iterator[Header]:
    """Between spaces, a name is one word, or else all the words up to a unit."""
    text = line.lstrip("#% ")
    for delimiter in DELIMITERS:
        found = []
        for cells in [split(text, delimiter), *[UP_TO_ITS_UNIT.findall(text)] * (delimiter == " ")]:
            headings = [split_heading(cell) for cell in cells[:MOST_COLUMNS]]
            while headings and headings[-1] == ("", ""):
                headings.pop()
            names, units = [name.replace("_", "") for name, _ in headings], sum(bool(u) for _, u in headings)
            places = [names.index(own) for key in keys if (own := key.replace("_", "")) in names]
            if places and len(headings) > 1:
                found.append(Header(units, not is_commented(line), start, delimiter, headings, places[0]))
        if found:
            yield from found
            return


def _with_row_of_units(header: Header, lines: Sequence[str]) -> Header:
    """Some programs write the units on a line of their own, under the names."""
    below = range(header.start + 1, min(header.start + SEARCHED, len(lines)))
    row = next((row for row in below if lines[row].strip()), header.start)
    cells = lines[row].lstrip("#% ").split(None if header.delimiter == " " else header.delimiter)
    if header.units or len(cells) != len(header.headings):
        return header
    units = [plain_unit(cell.strip(' "[]()')[:200]) for cell in cells]
    if units[header.key] not in (*UNITS["time"], *UNITS["length"], "utc"):
        return header
    headings = [(name, unit) for (name, _), unit in zip(header.headings, units, strict=True)]
    return header._replace(start=row, headings=headings)


def named_header(path: Path, lines: Sequence[str], keys: Sequence[str]) -> Header:
    """The line that names a key column and fits the rows. Titles and comments may use that word too."""
    found: list[Header] = []
    for index, line in enumerate(lines[:SEARCHED]):
        if fitting := [header for header in found if header.fits(line)]:
            found = fitting
            break
        found = [*found[-20:], *_as_headers(index, line, keys)]
    if not found:
        raise NoHeaderError(
            f"{path}: found no header with '{keys[0]}' and another column. Add one above the rows."
        )
    return _with_row_of_units(max(found), lines)


def numbered_header(path: Path, lines: Sequence[str], key: int) -> Header:
    """For a table without names. Its columns count from 1, and a row near its end shows their form."""
    sample = [line for line in lines[-SEARCHED:] if line.strip() and not is_commented(line)][-2:]
    for line in sample:
        delimiter = next((own for own in DELIMITERS if len(split(line, own)) > 1), ",")
        headings = [(str(n + 1), "") for n in range(len(split(line, delimiter)))]
        header = Header(0, True, 0, delimiter, headings, key - 1)
        if 0 < key <= len(headings) and header.fits(line):
            rows = (row for row, own in enumerate(lines) if header.fits(own))
            return header._replace(start=next(rows) - 1)
    raise InputError(f"{path}: found no rows with a number in column {key}. Columns count from 1.")
