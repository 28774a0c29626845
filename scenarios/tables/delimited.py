"""Delimited text tables whose header gives each column's name and unit."""

import math
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.common.limits import LONGEST_LINE, MOST_ROWS, TABLE_BYTES
from scenarios.common.text import read_text
from scenarios.common.units import split_heading, to_si_with_zero
from scenarios.tables.dates import with_iso_dates
from scenarios.tables.headers import Header, is_commented, named_header, numbered_header
from scenarios.tables.marks import SPACES, Marks, marks_of

NUMBER = re.compile(r"[+-]?(\d+(?:\.\d*)?|\.\d+)(e[+-]?\d+)?", re.ASCII)
SPACED_DIGITS = re.compile(rf"[{SPACES}](?<=\d.)\d")
SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?]|#{3,})")
MISSING = re.compile(  # as C, Microsoft's C, Fortran, R, pandas, spreadsheets and people write it
    r"[+-]?([qs]?nan[qs]?(\(\w*\))?|inf(inity)?|1[.,]#([qs]nan|ind|inf|io|j|qo?)\d*(e[+-]\d+)?)"
    r"|<na>|#?n/?a|n\.a\.|nat|null|none|missing|[-\N{EN DASH}\N{EM DASH}]*|\*+",
    re.IGNORECASE,
)
SAY_THE_MARK = 'Or, in [record], give decimal = "," or ".": the other mark then parts thousands.'
ALIKE = 20  # rows whose last cells show what a whole one looks like


def plain_number(cell: str, decimal_comma: bool = False) -> str:
    """A cell as Python would spell its number, if it holds one."""
    text = cell.strip().lower().replace("\N{MINUS SIGN}", "-").replace("d", "e")
    return text.replace(",", ".") if decimal_comma else text


def number_in(cell: str, place: str, *, decimal_comma: bool = False, gaps: bool = False) -> float:
    if gaps and MISSING.fullmatch(cell.strip()):
        return math.nan
    text, stray = plain_number(cell, decimal_comma), decimal_comma and "." in cell
    if not stray and NUMBER.fullmatch(text) and math.isfinite(value := float(text)):
        return value
    found = f"'{cell.strip():.40}' is not a number" if text else "the cell is empty"
    cure = "Correct it, or remove the row."
    if (stray or "," in text or text.count(".") > 1) and re.fullmatch(r"[\d\s.,e+-]+", text):
        cure = f"Use one decimal mark in the whole table, and no thousands separator. {SAY_THE_MARK}"
    raise InputError(f"{place}: {found}. {cure}")


def numbers_in(cells: list[str], place: Callable[[int], str], *, decimal_comma: bool, gaps: bool) -> Array:
    """As `number_in` for each cell, and faster. `place` names a row."""
    values = np.full(len(cells), np.nan)
    text = plain_number("\n".join(["0", *cells, "0"]), decimal_comma)
    foreign = "_" in text or not text.isascii()  # `float` would take 1_000, and other scripts' digits
    if not foreign and not (decimal_comma and any("." in cell for cell in cells)):
        with suppress(ValueError):
            values[:] = [float(cell or "nan") for cell in text.split("\n")[1:-1]]
    for row in np.flatnonzero(~np.isfinite(values)).tolist():
        values[row] = number_in(cells[row], place(row), decimal_comma=decimal_comma, gaps=gaps)
    return values


def place_of(path: Path, part: str) -> str:
    return f"{path}[{part}]" if part else str(path)


@dataclass(frozen=True)
class Table:
    """Cells as text. A column becomes numbers when it is asked for, so unused ones can hold anything."""

    path: Path
    headings: list[tuple[str, str]]
    rows: list[tuple[str, ...]]
    lines: list[int]
    marks: Marks
    preamble: list[str]  # the lines above the rows
    part: str = ""  # the sheet or the packed file, in a file that has several
    sheet: bool = False
    ticked: int | None = None  # the column of clock counts, where a point parts seconds from ticks

    def __contains__(self, name: str) -> bool:
        return any(name == heading for heading, _ in self.headings)

    @property
    def place(self) -> str:
        return place_of(self.path, self.part)

    @property
    def decimal_comma(self) -> bool:
        return self.marks.decimal == ","

    def where(self, row: int) -> str:
        return f"{'row' if self.sheet else 'line'} {self.lines[row]}"

    def cells(self, index: int) -> list[str]:
        """Without thousands separators, and with dates as in ISO 8601."""
        cells = [row[index] for row in self.rows]
        if index == self.ticked:
            return cells
        if (row := self.marks.doubtful_row(cells)) is not None:
            raise InputError(
                f"{self.place} {self.where(row)}: {self.headings[index][0]}: the mark in "
                f"'{cells[row].strip()}' may be decimal or part thousands, and no other number shows which. "
                f"Remove any thousands separators, or give one number a fourth decimal. {SAY_THE_MARK}"
            )
        if self.marks.thousands or SPACED_DIGITS.search("\n".join(cells)):
            cells = [self.marks.ungrouped(cell) for cell in cells]
        return with_iso_dates(cells)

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
        return numbers_in(
            cells,
            lambda row: f"{self.place} {self.where(row)}: {name}",
            decimal_comma=self.decimal_comma,
            gaps=gaps,
        )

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


def _refuse_cut_number(place: str, rows: list[tuple[str, ...]], line: int) -> None:
    """A file that ends without a line end may end inside a number. A fixed format shows that."""
    *before, last = (
        re.sub(r"\d", "0", row[-1].strip()).replace("-", "+").lstrip("+0") for row in rows[-ALIKE - 1 :]
    )
    if len(before) == ALIKE and len(set(before)) == 1 and last != before[0] and before[0].startswith(last):
        raise InputError(
            f"{place} line {line}: the file ends with '{rows[-1][-1].strip():.40}', which is shorter than "
            "the numbers above it, so it is likely cut off. Copy it again, or end the line if it is whole."
        )


def lines_of(text: str, place: str) -> list[str]:
    if text.count("\n") > MOST_ROWS:
        raise InputError(f"{place}: over {MOST_ROWS:,} lines. Cut it to the entry, descent and landing.")
    lines = text.split("\n")
    if len(longest := max(lines, key=len)) > LONGEST_LINE:
        raise InputError(
            f"{place} line {lines.index(longest) + 1}: over {LONGEST_LINE:,} characters. Check that this is "
            "a table, with a row on each line."
        )
    return lines


def _rows_joined(lines: list[str], header: Header) -> list[str]:
    """A quoted cell may hold line ends. Its lines are joined, unless one is a row in itself."""
    for first in [n for n, line in enumerate(lines) if '"' in line and not is_commented(line)]:
        for last in range(first + 1, min(first + ALIKE, len(lines))) if lines[first].count('"') % 2 else ():
            if header.fits(lines[last]):
                break
            if lines[last].count('"') % 2:
                lines[first : last + 1] = [" ".join(lines[first : last + 1]), *[""] * (last - first)]
                break
    return lines


def _refuse_row(place: str, cells: list[str], header: Header, last: bool) -> None:
    width = len(header.headings)
    cut = last and len(cells) < width
    cure = (
        "The file is likely cut off. Copy it again."
        if cut
        else "Check for a cut-off file or a stray delimiter."
    )
    raise InputError(f"{place}: {len(cells)} cells, but the header has {width}. {cure}")


def table_of(path: Path, lines: list[str], header: Header, part: str = "", decimal: str = "") -> Table:
    """The rows under a header. A logger that starts again may repeat it, and joined files do."""
    place, width, preamble = place_of(path, part), len(header.headings), lines[: header.start + 1]
    rows, numbers, repeats = [], [], {line.strip() for line in preamble if not header.fits(line)}
    key, commas = header.headings[header.key][0], header.delimiter != ","
    for number, line in enumerate(_rows_joined(lines[header.start + 1 :], header), header.start + 2):
        cells = header.cells_of(line)
        if is_comment(line, cells, width) or not "".join(cells).strip():
            continue
        if line.strip().lstrip("\N{BYTE ORDER MARK}") in repeats:
            continue
        if len(cells) < width or "".join(cells[width:]).strip():
            _refuse_row(f"{place} line {number}", cells, header, number == len(lines))
        if cells[header.key][:1].isalpha() and split_heading(cells[header.key])[0] == key:
            raise InputError(
                f"{place} line {number}: a second header, which differs from the first. Split the file here."
            )
        commas = commas or '"' in line
        rows.append(tuple(cells))
        numbers.append(number)
    if not rows:
        raise InputError(f"{place}: no rows under the header. Check for a cut-off file.")
    if numbers[-1] == len(lines) and not header.sheet:
        _refuse_cut_number(place, rows, numbers[-1])
    marks = marks_of(rows, header.delimiter, decimal, commas=commas)
    return Table(path, header.headings, rows, numbers, marks, preamble, part, header.sheet)


def header_of(place: str, lines: Sequence[str], keys: Sequence[str], *, sheet: bool = False) -> Header:
    """The header that names one of the `keys`. If the first is a number, the table has none."""
    if keys[0].isdecimal():
        return numbered_header(place, lines, int(keys[0]), sheet=sheet)
    return named_header(place, lines, keys, sheet=sheet)


def read_table(path: Path, key: str, *others: str) -> Table:
    """Read a table that has a column named `key`, or as one of the `others`. A number means no header.

    Commas, semicolons, tabs or spaces may part the cells.
    """
    lines = lines_of(read_text(path, TABLE_BYTES), str(path))
    return table_of(path, lines, header_of(str(path), lines, [key, *others]))
