"""Finding a text table's header and its delimiter, under any titles and comments."""

import csv
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from scenarios.common.errors import InputError
from scenarios.common.limits import MOST_COLUMNS, check_count
from scenarios.common.units import UNITS, plain_name, plain_unit, split_heading
from scenarios.tables.dates import iso_date

COMMENT = ("#", "%")
DELIMITERS = "\t;,| "
SPACED_CELL = re.compile(r'"[^"]{0,200}"|[^\s\[(]+(?:\s{0,80}[\[(][^\])]{0,80}[\])])?')
UP_TO_ITS_UNIT = re.compile(r"[^\s\[(][^\[(]{0,80}[\[(][^\])]{0,80}[\])]|\S+")
NUMERIC = re.compile(r"\s*[-+\N{MINUS SIGN}]?[.,]?\d", re.ASCII)
SEARCHED = 1000  # lines that may stand above the rows
DEEPEST = 5  # lines of descriptions, units or rules between the names and the rows
KNOWN_UNITS = {unit.lower() for units in UNITS.values() for unit in units if unit not in UNITS["number"]}


class NoHeaderError(InputError):
    """No header was found. It is a class of its own so that a caller can add a cure to the message."""


def split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        if "[" in line or "(" in line or '"' in line:
            return [cell.strip('"') for cell in SPACED_CELL.findall(line)]
        return line.split()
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
    sheet: bool = False  # a row may then end early, or have notes beside it

    def cells_of(self, line: str) -> list[str]:
        cells, width = split(line, self.delimiter), len(self.headings)
        return (cells + [""] * width)[:width] if self.sheet else cells

    def fits(self, line: str) -> bool:
        cells, width = self.cells_of(line), len(self.headings)
        whole = len(cells) >= width and not "".join(cells[width:]).strip()
        return whole and not is_commented(line) and bool(NUMERIC.match(iso_date(cells[self.key])))


def _as_headers(place: str, start: int, line: str, keys: Sequence[str], sheet: bool) -> Iterator[Header]:
    """Between spaces, a name is one word, or else all the words up to a unit."""
    text, uncommented = line.lstrip("#% "), not is_commented(line)
    for delimiter in "\t" if sheet else DELIMITERS:
        found = []
        for cells in [split(text, delimiter), *[UP_TO_ITS_UNIT.findall(text)] * (delimiter == " ")]:
            headings = [split_heading(cell) for cell in cells[: MOST_COLUMNS + 1]]
            while headings and headings[-1] == ("", ""):
                headings.pop()
            names, units = [name.replace("_", "") for name, _ in headings], sum(bool(u) for _, u in headings)
            places = [names.index(own) for key in keys if (own := key.replace("_", "")) in names]
            if places and len(headings) > 1:
                check_count(f"{place} line {start + 1}", len(headings), MOST_COLUMNS, "columns")
                found.append(Header(units, uncommented, start, delimiter, headings, places[0], sheet))
        if found:
            yield from found
            return


def _units_in(header: Header, line: str) -> list[str] | None:
    """Each column's unit, if this line is a row of units."""
    text, width = line.lstrip("#% "), len(header.headings)
    cells = text.split() if header.delimiter == " " else header.cells_of(text)
    if len(cells) < width or "".join(cells[width:]).strip():
        return None
    units = [plain_unit(cell[:200].strip(' "[]()')) for cell in cells[:width]]
    key, known = units[header.key], sum(unit in KNOWN_UNITS for unit in units)
    if key in (*UNITS["time"], *UNITS["length"], "utc") or " since " in key:
        return units
    mostly = 2 * known >= sum(map(bool, units)) > 0
    return units if mostly and not is_commented(line) and not NUMERIC.match(key) else None


def _with_units(header: Header, units: list[str], place: str) -> Header:
    for (name, own), unit in zip(header.headings, units, strict=True):
        if own != unit and own in KNOWN_UNITS and unit in KNOWN_UNITS:
            raise InputError(f"{place}: {name} is in '{unit}' here, and in '{own}' above. Remove one.")
    return header._replace(
        headings=[(name, own or unit) for (name, own), unit in zip(header.headings, units, strict=True)]
    )


def _with_lines_below(place: str, header: Header, lines: Sequence[str]) -> Header:
    """Some programs write units, descriptions or a rule on lines of their own, under the names."""
    below = range(header.start + 1, min(header.start + SEARCHED, len(lines)))
    for row in [row for row in below if lines[row].strip(DELIMITERS)][:DEEPEST]:
        if (units := _units_in(header, lines[row])) is not None:
            header = _with_units(header, units, f"{place} line {row + 1}")._replace(start=row)
        elif is_commented(lines[row]):
            continue
        elif any(NUMERIC.match(iso_date(cell)) for cell in header.cells_of(lines[row])):
            break
        else:
            header = header._replace(start=row)
    return header


def named_header(place: str, lines: Sequence[str], keys: Sequence[str], *, sheet: bool = False) -> Header:
    """The line that names a key column and fits the rows. Titles and comments may use that word too."""
    found: list[Header] = []
    for index, line in enumerate(lines[:SEARCHED]):
        if fitting := [header for header in found if header.fits(line)]:
            found = fitting
            break
        plain = plain_name(line).replace("_", "")
        if any(key.replace("_", "") in plain for key in keys):
            found = [*found[-20:], *_as_headers(place, index, line, keys, sheet)]
    if not found:
        raise NoHeaderError(
            f"{place}: found no header with '{keys[0]}' and another column. Add one above the rows."
        )
    return _with_lines_below(place, max(found), lines)


def _last_rows(lines: Sequence[str], sheet: bool) -> Iterator[tuple[str, str, list[str]]]:
    """Two lines near the end, which show the rows' form: each with its delimiter and its cells."""
    for line in [line for line in lines[-SEARCHED:] if line.strip() and not is_commented(line)][-2:]:
        delimiter = "\t" if sheet else next((own for own in DELIMITERS if len(split(line, own)) > 1), ",")
        yield line, delimiter, split(line, delimiter)


def numbered_header(place: str, lines: Sequence[str], key: int, *, sheet: bool = False) -> Header:
    """For a table without names. Its columns count from 1."""
    for line, delimiter, cells in _last_rows(lines, sheet):
        width = max(own.count("\t") + 1 for own in lines) if sheet else len(cells)
        check_count(place, width, MOST_COLUMNS, "columns")
        header = Header(0, True, 0, delimiter, [(str(n + 1), "") for n in range(width)], key - 1, sheet)
        if 0 < key <= width and header.fits(line):
            rows = (row for row, own in enumerate(lines) if header.fits(own))
            return header._replace(start=next(rows) - 1)
    raise NoHeaderError(f"{place}: found no rows with a number in column {key}. Columns count from 1.")


def any_header(place: str, lines: Sequence[str], *, sheet: bool = False) -> Header:
    """For a table whose columns are unknown: the names above its first row of numbers, or else numbers."""
    firsts = (
        n
        for _, _, cells in _last_rows(lines, sheet)
        for n, cell in enumerate(cells if len(cells) > 1 else (), 1)
        if NUMERIC.match(iso_date(cell))
    )
    if (key := next(firsts, None)) is None:
        raise NoHeaderError(f"{place}: found no rows of numbers. Check that this is the file that you meant.")
    plain = numbered_header(place, lines, key, sheet=sheet)
    above = [row for row in range(min(plain.start + 1, SEARCHED)) if lines[row].strip(DELIMITERS)]
    for row in above[-DEEPEST:]:
        cells = split(lines[row].lstrip("#% "), plain.delimiter)
        names = [split_heading(cell)[0] for cell in cells[:MOST_COLUMNS]]
        if len(names) >= key and names[key - 1] and not any(map(NUMERIC.match, names)):
            for header in _as_headers(place, row, lines[row], [names[key - 1]], sheet):
                wide = not sheet or 2 * sum(map(bool, names)) > len(plain.headings) - key + 1
                if wide and header.fits(lines[plain.start + 1]):
                    return _with_lines_below(place, header, lines)
    return plain
