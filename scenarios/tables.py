"""Delimited text tables whose header gives each column's name and unit."""

import csv
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from scenarios.constants import STANDARD_GRAVITY, Array
from scenarios.errors import InputError, suggest
from scenarios.text import read_text

DEGREE = math.pi / 180.0
UNITS = {  # for each dimension, its units and their values in SI
    "number": {"": 1.0, "1": 1.0, "-": 1.0},
    "time": {"s": 1.0, "sec": 1.0, "ms": 1e-3},
    "length": {"m": 1.0, "km": 1e3},
    "speed": {"m/s": 1.0, "km/s": 1e3, "mm/s": 1e-3},
    "acceleration": {"m/s2": 1.0, "mm/s2": 1e-3, "g": STANDARD_GRAVITY, "mg": 1e-3 * STANDARD_GRAVITY},
    "angle": {"rad": 1.0, "deg": DEGREE, "degree": DEGREE, "degrees": DEGREE},
    "angular rate": {"rad/s": 1.0, "deg/s": DEGREE},
    "pressure": {"Pa": 1.0, "hPa": 100.0, "kPa": 1e3, "mbar": 100.0},
    "density": {"kg/m3": 1.0},
    "temperature": {"K": 1.0},
}
COMMENT = ("#", "%")
HEADING = re.compile(r"(.*?)[\s_]*(?:[\[(](.*)[\])])?", re.DOTALL)
SPACED_CELL = re.compile(r"[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
POINTED = re.compile(r"\s*[+-]?\d*\.\d+([eEdD][+-]?\d+)?\s*")
SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#{3,})")
EMPTY = ("", "nan", "na", "n/a", "#n/a", "null")


@dataclass(frozen=True)
class Table:
    """Cells as text. A column becomes numbers when it is asked for, so unused ones can hold anything."""

    path: Path
    headings: list[tuple[str, str]]
    rows: list[list[str]]
    lines: list[int]
    decimal_comma: bool

    def __contains__(self, name: str) -> bool:
        return any(name == heading for heading, _ in self.headings)

    def require(self, *names: str) -> None:
        """Refuse a table that has none, or more than one, of any of these columns."""
        found = [heading for heading, _ in self.headings]
        for name in names:
            if name not in found:
                raise InputError(
                    f"{self.path}: no column named '{name}'. Add one, or rename one of: {', '.join(found)}."
                )
            if found.count(name) > 1:
                raise InputError(f"{self.path}: two columns named '{name}'. Remove one.")

    def column(self, name: str, dimension: str = "number", *, gaps: bool = False) -> Array:
        """One column in SI units. With `gaps`, an empty cell is NaN; without, it is an error."""
        self.require(name)
        place = [heading for heading, _ in self.headings].index(name)
        factor = self._factor(name, self.headings[place][1], dimension)
        cells = zip(self.rows, self.lines, strict=True)
        return np.array([self._number(row[place], factor, line, name, gaps) for row, line in cells])

    def _factor(self, name: str, unit: str, dimension: str) -> float:
        units = UNITS[dimension]
        for known, factor in units.items():
            if known.lower() == unit:
                return factor
        if dimension == "number":
            raise InputError(f"{self.path}: column '{name}' is a pure number. Remove its unit '{unit}'.")
        if not unit:
            example = f"{name} [{next(iter(units))}]"
            raise InputError(f"{self.path}: column '{name}' has no unit. Write it as in '{example}'.")
        raise InputError(f"{self.path}: column '{name}': '{unit}' is no {dimension}. {suggest(unit, units)}")

    def _number(self, cell: str, factor: float, line: int, name: str, gaps: bool) -> float:
        text = cell.strip().lower().replace("\N{MINUS SIGN}", "-")
        if gaps and text in EMPTY:
            return math.nan
        text = text.replace("d", "e").replace(",", "." if self.decimal_comma else ",")
        if NUMBER.fullmatch(text) and math.isfinite(value := factor * float(text)):
            return value
        found = f"'{cell.strip():.40}' is not a number" if text else "the cell is empty"
        cure = "Correct it, or remove the row."
        if "," in cell and re.fullmatch(r"[\d\s.,e+-]+", text):
            cure = "Use one decimal mark in the whole table, and no thousands separator."
        raise InputError(f"{self.path} line {line}: {name}: {found}. {cure}")


def _heading(cell: str) -> tuple[str, str]:
    match = HEADING.fullmatch(unicodedata.normalize("NFKC", cell).lower().strip().strip('"#% '))
    assert match is not None  # the pattern takes any text
    unit = re.sub(r"[\s^*]", "", match[2] or "").replace("\N{DEGREE SIGN}", "deg")
    return re.sub(r"[\s_-]+", "_", match[1]), unit


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return SPACED_CELL.findall(line)
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return [line]


class _Header(NamedTuple):
    """A line that could be the header. The best sorts last."""

    units: int
    uncommented: bool
    start: int
    delimiter: str
    headings: list[tuple[str, str]]

    def fits(self, line: str, key: str) -> bool:
        """Whether `line` is a row under it, with a number in the `key` column."""
        cells = [cell.strip().lower().replace(",", ".") for cell in _split(line, self.delimiter)]
        if len(cells) < len(self.headings) or any(cells[len(self.headings) :]):
            return False
        return bool(NUMBER.match(cells[[name for name, _ in self.headings].index(key)]))


def _as_header(start: int, line: str, key: str) -> _Header | None:
    for delimiter in "\t;,| ":
        headings = [_heading(cell[:200]) for cell in _split(line.lstrip("#% "), delimiter)]
        while headings and headings[-1] == ("", ""):
            headings.pop()
        if len(headings) > 1 and key in dict(headings):
            units = sum(bool(unit) for _, unit in headings)
            return _Header(units, not line.lstrip().startswith(COMMENT), start, delimiter, headings)
    return None


def _find_header(path: Path, lines: Sequence[str], key: str) -> _Header:
    """The line that names the `key` column and fits the rows. Titles and comments may use that word too."""
    found: list[_Header] = []
    for index, line in enumerate(lines[:1000]):
        if not line.lstrip().startswith(COMMENT) and (fitting := [h for h in found if h.fits(line, key)]):
            return max(fitting)
        if header := _as_header(index, line, key):
            found = [*found[-20:], header]
    if not found:
        raise InputError(f"{path}: found no header with '{key}' and another column. Add one above the rows.")
    return max(found)


def _is_comment(line: str, cells: list[str], width: int) -> bool:
    """A row that starts with a spreadsheet's #VALUE! is no comment: dropping it would hide the fault."""
    if not line.lstrip().startswith(COMMENT):
        return False
    broken = len(cells) >= width and SPREADSHEET_ERROR.fullmatch(cells[0].strip())
    return not (broken and any(NUMBER.match(cell.strip()) for cell in cells[1:]))


def read_table(path: Path, key: str) -> Table:
    """Read a table that has a column named `key`. Commas, semicolons, tabs or spaces may part the cells."""
    lines = read_text(path).split("\n")
    *_, start, delimiter, headings = _find_header(path, lines, key)
    rows, numbers = [], []
    for number, line in enumerate(lines[start + 1 :], start + 2):
        cells = _split(line, delimiter)
        if _is_comment(line, cells, len(headings)) or not "".join(cells).strip():
            continue
        if len(cells) < len(headings) or "".join(cells[len(headings) :]).strip():
            raise InputError(
                f"{path} line {number}: {len(cells)} cells, but the header has {len(headings)}. "
                "Check for a cut-off file or a stray delimiter."
            )
        rows.append(cells)
        numbers.append(number)
    if not rows:
        raise InputError(f"{path}: no rows under the header. Check for a cut-off file.")
    # Beside decimal points, a comma may as well separate thousands.
    commas = delimiter != "," and not any(POINTED.fullmatch(cell) for row in rows for cell in row)
    return Table(path, headings, rows, numbers, decimal_comma=commas)
