"""Delimited text tables whose header gives each column's name and unit."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.common.limits import MOST_ROWS, TABLE_BYTES
from scenarios.common.text import read_text
from scenarios.common.units import to_si_with_zero
from scenarios.tables.headers import is_commented, named_header, numbered_header, split

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.ASCII)
POINTED = re.compile(r"\s*[+-]?\d*\.\d+([eEdD][+-]?\d+)?\s*")
THOUSANDS = re.compile(r"\s*[+-]?[1-9]\d{0,2},\d{3}\s*")
SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#{3,})")
EMPTY = ("", "nan", "na", "n/a", "#n/a", "null")
ALIKE = 20  # rows whose last cells show what a whole one looks like


def plain_number(cell: str, decimal_comma: bool = False) -> str:
    """A cell as Python would spell its number, if it holds one."""
    text = cell.strip().lower().replace("\N{MINUS SIGN}", "-").replace("d", "e")
    return text.replace(",", ".") if decimal_comma else text


def number_in(cell: str, place: str, *, decimal_comma: bool = False, gaps: bool = False) -> float:
    if gaps and cell.strip().lower() in EMPTY:
        return math.nan
    if NUMBER.fullmatch(text := plain_number(cell, decimal_comma)) and math.isfinite(value := float(text)):
        return value
    found = f"'{cell.strip():.40}' is not a number" if text else "the cell is empty"
    cure = "Correct it, or remove the row."
    if "," in cell and re.fullmatch(r"[\d\s.,e+-]+", text):
        cure = "Use one decimal mark in the whole table, and no thousands separator."
    raise InputError(f"{place}: {found}. {cure}")


@dataclass(frozen=True)
class Table:
    """Cells as text. A column becomes numbers when it is asked for, so unused ones can hold anything."""

    path: Path
    headings: list[tuple[str, str]]
    rows: list[tuple[str, ...]]
    lines: list[int]
    decimal_comma: bool
    preamble: list[str]  # the lines above the header

    def __contains__(self, name: str) -> bool:
        return any(name == heading for heading, _ in self.headings)

    @property
    def place(self) -> str:
        return str(self.path)

    def where(self, row: int) -> str:
        return f"line {self.lines[row]}"

    def cells(self, index: int) -> list[str]:
        return [row[index] for row in self.rows]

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

    def numbers(self, index: int, *, gaps: bool = True) -> Array:
        """A column, in its own unit. With `gaps`, an empty cell is NaN; without, it is an error."""
        cells, name = self.cells(index), self.headings[index][0]
        values = np.full(len(cells), np.nan)
        text = plain_number("\n".join(["0", *cells, "0"]), self.decimal_comma)
        if "_" not in text and text.isascii():  # `float` would take 1_000, and other scripts' digits
            with suppress(ValueError):
                values[:] = [float(cell or "nan") for cell in text.split("\n")[1:-1]]
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            place = f"{self.path} {self.where(row)}: {name}"
            values[row] = number_in(cells[row], place, decimal_comma=self.decimal_comma, gaps=gaps)
        return values

    def column(self, name: str, dimension: str = "number", *, gaps: bool = False) -> Array:
        """One column in SI units."""
        self.require(name)
        index = [heading for heading, _ in self.headings].index(name)
        factor, zero = to_si_with_zero(
            f"{self.path}: column '{name}'", name, self.headings[index][1], dimension
        )
        with np.errstate(over="ignore"):
            values = factor * self.numbers(index, gaps=gaps) + zero
        for row in np.flatnonzero(np.isinf(values)).tolist():
            cell = self.rows[row][index].strip()
            raise InputError(f"{self.path} {self.where(row)}: {name}: '{cell:.40}' is too large. Correct it.")
        return values


def is_comment(line: str, cells: list[str], width: int) -> bool:
    """A row that starts with a spreadsheet's #VALUE! is no comment: dropping it would hide the fault."""
    if not is_commented(line):
        return False
    broken = len(cells) >= width and SPREADSHEET_ERROR.fullmatch(cells[0].strip())
    return not (broken and any(NUMBER.match(cell.strip()) for cell in cells[1:]))


def _refuse_cut_number(path: Path, rows: list[tuple[str, ...]], line: int) -> None:
    """A file that ends without a line end may end inside a number. A fixed format shows that."""
    *before, last = (
        re.sub(r"\d", "0", row[-1].strip()).replace("-", "+").lstrip("+0") for row in rows[-ALIKE - 1 :]
    )
    if len(before) == ALIKE and len(set(before)) == 1 and last != before[0] and before[0].startswith(last):
        raise InputError(
            f"{path} line {line}: the file ends with '{rows[-1][-1].strip():.40}', which is shorter than the "
            "numbers above it, so it is likely cut off. Copy it again, or end the line if it is whole."
        )


def _has_decimal_commas(rows: list[tuple[str, ...]]) -> bool:
    """Beside decimal points, or if it always has three digits after it, a comma may separate thousands."""
    if any(POINTED.fullmatch(cell) for row in rows for cell in row if "." in cell):
        return False
    return any(
        not THOUSANDS.fullmatch(cell) and NUMBER.fullmatch(plain_number(cell, decimal_comma=True))
        for row in rows
        for cell in row
        if "," in cell
    )


def read_table(path: Path, key: str, *others: str) -> Table:
    """Read a table that has a column named `key`, or as one of the `others`. A number means no header.

    Commas, semicolons, tabs or spaces may part the cells.
    """
    text = read_text(path, TABLE_BYTES)
    if text.count("\n") > MOST_ROWS:
        raise InputError(f"{path}: over {MOST_ROWS:,} lines. Cut it to the entry, descent and landing.")
    lines = text.split("\n")
    del text
    header = (
        numbered_header(path, lines, int(key))
        if key.isdecimal()
        else named_header(path, lines, [key, *others])
    )
    rows, numbers, width = [], [], len(header.headings)
    for number, line in enumerate(lines[header.start + 1 :], header.start + 2):
        cells = split(line, header.delimiter)
        if is_comment(line, cells, width) or not "".join(cells).strip():
            continue
        if len(cells) < width or "".join(cells[width:]).strip():
            cure = (
                "The file is likely cut off. Copy it again."
                if number == len(lines) and len(cells) < width
                else ""
            )
            raise InputError(
                f"{path} line {number}: {len(cells)} cells, but the header has {width}. "
                + (cure or "Check for a cut-off file or a stray delimiter.")
            )
        rows.append(tuple(cells))
        numbers.append(number)
    if not rows:
        raise InputError(f"{path}: no rows under the header. Check for a cut-off file.")
    if numbers[-1] == len(lines):
        _refuse_cut_number(path, rows, numbers[-1])
    commas = header.delimiter != "," and _has_decimal_commas(rows)
    return Table(path, header.headings, rows, numbers, commas, lines[: header.start + 1])
