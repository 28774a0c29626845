"""Delimited text tables whose header gives each column's name and unit."""

import csv
import math
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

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
HEADING = re.compile(r"(.*?)[\s_]*(?:[\[(](.*)[\])])?", re.DOTALL)
SPACED_CELL = re.compile(r"[^\s\[(]+(?:\s*[\[(][^\])]*[\])])?")
NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?")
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

    def column(self, name: str, dimension: str = "number", *, gaps: bool = False) -> Array:
        """One column in SI units. With `gaps`, an empty cell is NaN; without, it is an error."""
        places = [index for index, (heading, _) in enumerate(self.headings) if heading == name]
        if len(places) != 1:
            found = [heading for heading, _ in self.headings]
            cure = "Remove one." if places else f"The header has: {', '.join(found)}."
            raise InputError(
                f"{self.path}: {'two columns' if places else 'no column'} named '{name}'. {cure}"
            )
        factor = self._factor(name, self.headings[places[0]][1], dimension)
        cells = zip(self.rows, self.lines, strict=True)
        return factor * np.array([self._number(row[places[0]], line, name, gaps) for row, line in cells])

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

    def _number(self, cell: str, line: int, name: str, gaps: bool) -> float:
        text = cell.strip().lower().replace("\N{MINUS SIGN}", "-")
        if gaps and text in EMPTY:
            return math.nan
        text = text.replace("d", "e").replace(",", "." if self.decimal_comma else ",")
        if NUMBER.fullmatch(text) and math.isfinite(value := float(text)):
            return value
        found = f"'{cell.strip():.40}' is not a number" if text else "the cell is empty"
        raise InputError(f"{self.path} line {line}: {name}: {found}. Correct it, or remove the row.")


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


def _find_header(path: Path, lines: Sequence[str], key: str) -> tuple[int, str, list[tuple[str, str]]]:
    """The last line before the numbers that names the `key` column. Titles and comments may come first."""
    found = None
    for index, line in enumerate(lines[:1000]):
        if found and re.match(r"[\s\",;|]*[+-]?[.,]?\d", line):
            break
        for delimiter in "\t;,| ":
            headings = [_heading(cell[:200]) for cell in _split(line.lstrip("#%"), delimiter)]
            if len(headings) > 1 and key in dict(headings):
                if not (found and line.startswith(("#", "%"))):
                    found = index, delimiter, headings
                break
    if found is None:
        raise InputError(
            f"{path}: found no header with a '{key}' column and another. Add one above the rows."
        )
    return found


def read_table(path: Path, key: str) -> Table:
    """Read a table that has a column named `key`. Commas, semicolons, tabs or spaces may part the cells."""
    lines = read_text(path).split("\n")
    start, delimiter, headings = _find_header(path, lines, key)
    while headings[-1] == ("", ""):
        headings.pop()
    rows, numbers = [], []
    for number, line in enumerate(lines[start + 1 :], start + 2):
        cells = _split(line, delimiter)
        if line.lstrip().startswith(("#", "%")) or not "".join(cells).strip():
            continue
        if len(cells) < len(headings) or "".join(cells[len(headings) :]).strip():
            raise InputError(
                f"{path} line {number}: {len(cells)} cells, but the header has {len(headings)}. "
                "Check for a cut-off file or a stray delimiter."
            )
        rows.append(cells)
        numbers.append(number)
    if not rows:
        raise InputError(f"{path}: no rows under the header.")
    return Table(path, headings, rows, numbers, decimal_comma=delimiter != ",")
