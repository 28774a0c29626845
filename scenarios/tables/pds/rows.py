"""A product's file, cut into the rows and fields of its label. What does not match the label is refused."""

import csv
import hashlib
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.common.errors import InputError
from scenarios.common.limits import ARRAY_BYTES, MOST_ROWS, TABLE_BYTES, check_count, check_size
from scenarios.common.packing import read_bytes
from scenarios.tables.arrays import Arrays
from scenarios.tables.delimited import place_of
from scenarios.tables.pds.edges import cut_fields
from scenarios.tables.pds.layout import Layout, beside, faulty
from scenarios.tables.pds.values import Bytes, FieldError, field_values, text_values

PADDING = b" \r\n\x1a\0"  # what may follow a table's last row
FITS_BLOCK = 2880  # bytes, to which a FITS file pads its tables


def _mismatch(path: Path, cause: str) -> InputError:
    return InputError(f"{path}: {cause}. Download both again.")


def _check_rows(path: Path, layout: Layout, found: int, left_over: bool) -> None:
    if found != layout.rows:
        cause = "it is cut off" if found < layout.rows else "the two are not of one product"
        raise _mismatch(
            path, f"it has {found:,} whole rows, and {layout.label.name} gives {layout.rows:,}, so {cause}"
        )
    if left_over:
        raise _mismatch(path, f"it goes on after the {found:,} rows that {layout.label.name} gives")


def _after_lines(data: bytes, count: int) -> int:
    ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
    return len(data) if count > len(ends) else int(ends[count - 1]) + 1 if count else 0


def _starts_a_row(data: bytes, layout: Layout) -> bool:
    """Whether the table starts where its label says: at a line of the stated length, or else at any line."""
    if layout.form == "text":
        ends = [layout.start + n * layout.row_bytes for n in range(min(layout.rows, 2) + 1)]
        return all(data.find(b"\n", start) + 1 == end for start, end in pairwise(ends))
    return all(not place or data[place - 1 : place] == b"\n" for place in (layout.start, layout.end))


def _stretch(path: Path, layout: Layout) -> tuple[bytes, int]:
    """The bytes from the table's start to the next object, and the size of the file.

    A download in text mode takes the CR from each line end, and so moves every place that the label gives.
    """
    data = read_bytes(path, TABLE_BYTES)
    forms = [data]
    if layout.form != "binary" and b"\r" not in data and (layout.md5 or layout.start or layout.end):
        forms.append(data.replace(b"\n", b"\r\n"))
    if layout.md5:
        forms = [own for own in forms if hashlib.md5(own, usedforsecurity=False).hexdigest() == layout.md5]
        if not forms:
            raise _mismatch(
                path, f"its MD5 checksum is not that in {layout.label.name}, so it was changed or cut"
            )
    start, end = layout.start, layout.end
    if layout.in_lines:
        start, end = _after_lines(data, start), end and _after_lines(data, end)
    else:
        data = next((own for own in forms if _starts_a_row(own, layout)), forms[0])
        if layout.form == "delimited" and start and data[start - 1 : start] not in (b"\n", b" "):
            raise _mismatch(path, f"{layout.label.name} starts its table at byte {start + 1}, inside a line")
    return data[start:end], len(data)


def _binary_rows(path: Path, layout: Layout, data: bytes, file_size: int) -> Bytes:
    size = layout.rows * layout.row_bytes
    block = max([1, *(own for own in (layout.record_bytes, FITS_BLOCK) if own and not file_size % own)])
    padded = 0 <= len(data) - size < block
    if len(data) < size or not (padded or layout.end):
        _check_rows(path, layout, len(data) // layout.row_bytes, True)
    return np.frombuffer(data, np.uint8, size).reshape(layout.rows, -1)


def _text_rows(path: Path, layout: Layout, data: bytes) -> Bytes:
    """Rows of one length. Labels differ in whether they count the line end, so that is left to the file."""
    line = data[: data.find(b"\n") + 1]
    width, length = layout.row_bytes, len(line.rstrip(b"\r\n"))
    ending = line[length:]
    if line and any(length <= own <= length + 2 for own in (width, layout.record_bytes)):
        width = len(line)
    elif line and data[width - 1 : width] != b"\n" and len(line) <= width * layout.rows:
        raise _mismatch(path, f"its first row has {len(line)} bytes, and {layout.label.name} gives {width}")
    elif data[width - 1 : width] != b"\n":
        ending = b""
    if ending and not data.endswith(b"\n"):  # the last line end may be lacking
        data = data.rstrip(b"\r\x1a\0") + ending
    count = min(whole := len(data) // width, layout.rows)
    rows = np.frombuffer(data, np.uint8, count * width).reshape(count, width)
    if ending:
        breaks = (rows == ord("\n")).sum(axis=1)
        uneven = (rows[:, width - len(ending) :] != list(ending)).any(axis=1) | (breaks != breaks[:1])
        for row in np.flatnonzero(uneven)[:1]:
            raise _mismatch(
                path, f"row {row + 1} is not {width} bytes long, as {layout.label.name} has every row"
            )
    rest = data[count * width :].rstrip(PADDING)
    more = 0 if layout.end or not rest or count < layout.rows else max(whole - count, 0)
    _check_rows(path, layout, count + more, bool(rest) and (not layout.end or rest[:1].isdigit()))
    return rows[:, : width - len(ending)]


def _delimited_columns(path: Path, layout: Layout, data: bytes) -> list[NDArray[np.bytes_]]:
    """Each row ends with a line end, so a last one without it is cut off."""
    check_count(str(path), data.count(b"\n"), MOST_ROWS + 1, "lines")
    *lines, last = data.decode("latin-1").replace("\r", "").split("\n")
    while lines and not lines[-1].strip(" \x1a\0"):
        lines.pop()
    cut = bool(last.strip(" \x1a\0"))
    if cut and len(lines) == layout.rows - 1:
        raise _mismatch(
            path,
            f"it has {len(lines):,} whole rows, and {layout.label.name} gives {layout.rows:,}, so it is "
            "cut off or lacks its last line end",
        )
    _check_rows(path, layout, len(lines), cut)
    rows, width = [], len(layout.fields)
    for number, line in enumerate(lines, 1):
        try:
            cells = next(csv.reader([line], delimiter=layout.delimiter, skipinitialspace=True))
        except csv.Error:
            cells = []
        if len(cells) < width or "".join(cells[width:]).strip():
            raise _mismatch(
                path, f"row {number} has {len(cells)} fields, and {layout.label.name} gives {width}"
            )
        rows.append(cells[:width])
    columns = list(zip(*rows, strict=True))
    check_size(str(path), layout.rows * sum(max(map(len, own)) for own in columns), ARRAY_BYTES)
    return [np.array([cell.encode("latin-1") for cell in own], bytes) for own in columns]


def _stored_fields(path: Path, layout: Layout) -> tuple[list[NDArray[Any]], dict[int, FieldError]]:
    """Each field's cells or bytes, and the faults that their places show."""
    data, file_size = _stretch(path, layout)
    if layout.form == "delimited":
        return list(_delimited_columns(path, layout, data)), {}
    if not layout.row_bytes:
        raise faulty(layout.label, f"ROW_BYTES of {layout.name:.60} is missing")
    if layout.row_bytes > len(data) + 2:
        _check_rows(path, layout, 0, False)
    binary = layout.form == "binary"
    rows = _binary_rows(path, layout, data, file_size) if binary else _text_rows(path, layout, data)
    for field in layout.fields:  # a text field may take in the line end
        if field.start >= rows.shape[1] or field.start + field.size > rows.shape[1] + 2 * (not binary):
            raise _mismatch(
                path,
                f"{layout.label.name} ends {field.name:.60} at byte {field.start + field.size}, "
                "beyond its row",
            )
    check_size(str(path), layout.rows * sum(max(own.size, 8) for own in layout.fields), ARRAY_BYTES)
    stored = [rows[:, own.start : own.start + own.size] for own in layout.fields]
    return list(stored), {} if binary else cut_fields(rows, layout.fields)


def read_layout(layout: Layout, part: str = "") -> Arrays:
    """The table, scaled, with NaN for each special value. A faulty field is refused when it is used."""
    label, path = layout.label, beside(layout.label, layout.file)
    if path is None or not path.is_file():
        raise InputError(
            f"{label}: its table '{layout.file:.80}' is not beside it. Download both into one folder."
        )
    check_count(str(label), layout.rows, MOST_ROWS, "rows")
    if not (layout.rows and layout.fields):
        raise faulty(label, f"{layout.name:.60} has no rows or no columns")
    stored, faults = _stored_fields(path, layout)
    table = Arrays(place_of(path, part), part=part)
    for index, (field, own) in enumerate(zip(layout.fields, stored, strict=True)):
        try:
            if index in faults:
                raise faults[index]
            values = text_values(own, field) if own.ndim == 1 else field_values(own, field)
        except FieldError as error:
            row = "" if error.row is None else f" {table.where(error.row)}"
            table.refusals[index] = (
                f"{table.place}{row}: {field.name:.60}: {error}. Check it against {label.name}."
            )
            values = np.full(layout.rows, np.nan)
        table.add(field.name, values, field.unit)
    return table
