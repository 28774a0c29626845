"""An Excel workbook's sheets as lines of text with tabs, so that the reader of text finds their tables."""

import datetime
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from io import StringIO
from pathlib import Path
from typing import Any

from scenarios.common.errors import InputError
from scenarios.common.limits import (
    LONGEST_LINE,
    MOST_SHEET_CELLS,
    WORKBOOK_BYTES,
    check_count,
    check_size,
)
from scenarios.common.packing import BLOCK, reading, zip_members
from scenarios.tables.delimited import place_of
from scenarios.tables.forms.parts import chosen

Sheets = dict[str, Callable[[], Iterable[Sequence[Any]]]]  # what gives each sheet's rows, by its name
MOST_SHEET_ROWS = 1 << 20  # as in Excel
UNCOMPUTED = re.compile(
    rb'<c r="(\w{1,12})"(?![^>]{0,80}t="str")[^>]{0,80}><f[^<]{0,8200}(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
PLAIN = str.maketrans('\t\r\n"', "    ")


def is_workbook(path: Path, members: Sequence[str]) -> bool:
    """Whether this zip archive is an .xlsx or .xlsm workbook. The other kinds are refused by name."""
    if "xl/workbook.bin" in members or {"mimetype", "content.xml"} <= set(members):
        raise InputError(f"{path}: .xlsb and OpenDocument files are not read. Save it as .xlsx or CSV.")
    return "[Content_Types].xml" in members


def _check_content(path: Path) -> None:
    """Unpack it block by block: its stated sizes may be false, and openpyxl unpacks some parts whole."""
    members = zip_members(path, WORKBOOK_BYTES)
    with zipfile.ZipFile(path) as archive:
        for name in members:
            with archive.open(name) as stream:
                while block := stream.read(BLOCK):
                    if b"<f" in block and (found := UNCOMPUTED.search(block)):
                        raise InputError(
                            f"{path}: the formula in cell {found[1].decode()} of {Path(name).stem} has no "
                            "stored value, as when a script wrote it. Open it in a spreadsheet, and save it."
                        )


@contextmanager
def _xlsx_sheets(path: Path) -> Iterator[Sheets]:
    import openpyxl

    _check_content(path)
    with (
        path.open("rb") as file,
        closing(openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False)) as book,
    ):
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # a stated size that is too small would hide rows
        yield {sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in book.worksheets}


@contextmanager
def _xls_sheets(path: Path) -> Iterator[Sheets]:
    import xlrd

    def value(cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1.0 else moment
        return xlrd.error_text_from_code[cell.value] if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def rows(name: str) -> Iterator[list[Any]]:
        return ([value(cell) for cell in row] for row in book.sheet_by_name(name).get_rows())

    check_size(str(path), path.stat().st_size, WORKBOOK_BYTES)
    content = path.read_bytes()
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError(f"{path}: it has a password. Save a copy without one.")
    book = xlrd.open_workbook(file_contents=content, logfile=StringIO(), ragged_rows=True, on_demand=True)
    yield {name: partial(rows, name) for name in book.sheet_names()}


def _text(value: Any, decimal: str) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0").replace(".", decimal)
    if isinstance(value, datetime.date):
        return value.isoformat()
    return "" if value is None else str(value)[:1000].translate(PLAIN)


def sheet_lines(path: Path, within: Sequence[str], decimal: str, *, old: bool) -> dict[str, list[str]]:
    """The lines of each chosen sheet. `old` is for Excel 97's .xls. Numbers get the `decimal` mark."""
    with reading(path, "Excel"), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # openpyxl warns of each style and extension that it passes over
        found: dict[str, list[str]] = {}
        cells = size = 0
        with (_xls_sheets if old else _xlsx_sheets)(path) as sheets:
            for name in chosen(path, list(sheets), within):
                place, lines = place_of(path, name), found.setdefault(name, [])
                for row in sheets[name]():
                    check_count(place, cells := cells + len(row), MOST_SHEET_CELLS, "cells")
                    check_count(place, len(lines), MOST_SHEET_ROWS, "rows")
                    lines.append("\t".join([_text(value, decimal or ".") for value in row]).rstrip("\t"))
                    check_count(place, len(lines[-1]), LONGEST_LINE, "characters in a row")
                    check_size(place, size := size + len(lines[-1]), WORKBOOK_BYTES)
    return found
