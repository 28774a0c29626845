"""MATLAB's .mat files up to version 7, whose structs become groups. Version 7.3 is HDF5."""

import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from io import BytesIO
from itertools import islice, takewhile
from pathlib import Path
from typing import Any

import numpy as np

from scenarios.common.limits import ARRAY_BYTES, MOST_MATLAB_ARRAYS, check_count, check_size
from scenarios.common.packing import read_bytes, reading
from scenarios.tables.arrays import Groups, Variable

HEADER = 128  # bytes
MATRIX, COMPRESSED = 14, 15  # types of element, in MathWorks' "MAT-File Format"
PLAIN_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
CELL, STRUCT, OBJECT, CHAR, SPARSE, LAST_NUMERIC, FUNCTION, OPAQUE = (
    1,
    2,
    3,
    4,
    5,
    15,
    16,
    17,
)  # classes of array
COMPLEX = 0x800
DEEPEST = 32
ONLY_MATLAB = (
    "is a table, a datetime or another object that only MATLAB reads. Save plain arrays, as with "
    's = table2struct(T, "ToScalar", true); save("imu.mat", "-struct", "s"), with the times in seconds.'
)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """Each element's type and content. One of up to four bytes shares a word between its type and size."""
    place = 0
    while place < len(data):
        kind, size = struct.unpack_from(order + "II", data, place)
        start, (kind, size) = (
            (place + 4, (kind & 0xFFFF, kind >> 16)) if kind >> 16 else (place + 8, (kind, size))
        )
        if start + size > len(data):
            raise ValueError("an element goes beyond its end")
        yield kind, data[start : start + size]
        place = start + size if kind == COMPRESSED else place + (start - place + size + 7) // 8 * 8


class _Checker:
    """scipy takes a file's types and sizes on trust: a wrong one crashes the process, or fills the memory."""

    def __init__(self, place: str, order: str) -> None:
        self.place, self.order, self.arrays, self.size = place, order, 0, 0

    def unpacked(self, content: memoryview) -> memoryview:
        """A compressed variable, which starts with its own size."""
        stream = zlib.decompressobj()
        _, size = struct.unpack(self.order + "II", stream.decompress(content, 8))
        check_size(self.place, self.size + size, ARRAY_BYTES)
        inner = stream.decompress(stream.unconsumed_tail, size + 1)
        if len(inner) != size or not stream.eof:
            raise ValueError("a compressed variable is not of its stated size")
        return memoryview(inner)

    def check(self, matrix: memoryview, depth: int = 0) -> None:
        self.arrays += 1
        check_count(self.place, self.arrays, MOST_MATLAB_ARRAYS, "arrays, with those in cells and structs")
        if not len(matrix):
            return
        parts = list(islice(_elements(matrix, self.order), MOST_MATLAB_ARRAYS + 6))
        inner = [content for kind, content in parts if kind == MATRIX]
        plain = [content for kind, content in takewhile(lambda part: part[0] in PLAIN_TYPES, parts)]
        for own in inner if depth < DEEPEST else ():
            self.check(own, depth + 1)
        flags, _ = struct.unpack(self.order + "II", plain[0])
        kind, count, expected = (
            flags & 0xFF,
            1,
            (4, 1),
        )  # of plain elements and of arrays, as an opaque one has
        if kind != OPAQUE:
            struct.unpack_from("II", plain[1])  # an array has two dimensions or more
            count = math.prod(np.frombuffer(plain[1], self.order + "u4").tolist())
            expected = (3, count if kind == CELL else 1)
        if kind in (STRUCT, OBJECT):
            fields = len(plain[-1]) // max(struct.unpack(self.order + "I", plain[-2])[0], 1)
            expected = (5 + (kind == OBJECT), count * fields)
        elif CHAR <= kind <= LAST_NUMERIC:
            expected = (4 + 2 * (kind == SPARSE) + bool(flags & COMPLEX), 0)
        whole = (len(plain), len(inner)) == expected and len(parts) == sum(expected)
        if not (whole and CELL <= kind <= OPAQUE and depth < DEEPEST):
            raise ValueError("an array lacks some of its elements")
        self.size += len(matrix) if kind == SPARSE else 8 * count
        check_size(self.place, self.size, ARRAY_BYTES)


def _checked(path: Path) -> BytesIO:
    """The file without compression, once each of its variables has been checked."""
    data = memoryview(read_bytes(path, ARRAY_BYTES))
    checker, plain = _Checker(str(path), "<" if bytes(data[126:HEADER]) == b"IM" else ">"), BytesIO()
    plain.write(data[:HEADER])
    for kind, content in _elements(data[HEADER:], checker.order):
        if kind not in (MATRIX, COMPRESSED):
            raise ValueError("a variable is of no known type")
        checker.check(matrix := checker.unpacked(content) if kind == COMPRESSED else content)
        check_size(str(path), plain.tell() + len(matrix), ARRAY_BYTES)
        plain.write(struct.pack(checker.order + "II", MATRIX, len(matrix)))
        plain.write(matrix)
    plain.seek(0)
    return plain


def _stacked(cells: Any) -> Any:
    """Cells, or one field of a struct array, that each hold one row. An empty one is a gap."""
    rows = [np.ravel(own) for own in cells.ravel()]
    width = max((len(row) for row in rows), default=0)
    if not all(row.dtype.kind in "fiuU" and len(row) in (0, width) for row in rows):
        return np.empty(0)
    if any(row.dtype.kind == "U" for row in rows):
        return np.array([str(row[0]) if len(row) else "" for row in rows], object)
    return np.array([row if len(row) else np.full(width, np.nan) for row in rows])


def _gather(groups: Groups, group: str, name: str, value: Any) -> None:
    from scipy.io.matlab import MatlabOpaque

    if isinstance(value, MatlabOpaque):
        groups.setdefault(group, {})[name] = Variable(np.array(None), {})
    elif isinstance(value, np.ndarray) and value.dtype.names:
        for field in value.dtype.names:
            inner = value[field].ravel()[0] if value.size == 1 else value[field]
            _gather(groups, f"{group}/{name}".lstrip("/"), field, inner)
    elif isinstance(value, np.ndarray):
        groups.setdefault(group, {})[name] = Variable(
            _stacked(value) if value.dtype.kind == "O" else value, {}
        )


def read_matlab(path: Path) -> Groups:
    """An object, such as a table or a datetime, is given as an array of one None."""
    from scipy.io import loadmat

    groups: Groups = {}
    with reading(path, "MATLAB"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for name, value in loadmat(_checked(path)).items():
            if isinstance(value, str) and not name.startswith("__"):  # scipy's note in place of a variable
                raise ValueError(value)
            if not name.startswith("__"):
                _gather(groups, "", name, value)
    return groups


def _text(variable: Variable | None) -> str:
    return (
        str(variable.values.item())
        if variable and variable.values.dtype.kind == "U" and variable.values.size == 1
        else ""
    )


def as_series(groups: Groups) -> Groups:
    """Less objects and empty arrays. A unit is the text `NAME_units` or `units.NAME`, beside its array."""
    found: Groups = {}
    for group, variables in groups.items():
        stated = groups.get(f"{group}/units".lstrip("/"), {})
        for name, (values, _) in variables.items() if group.rpartition("/")[2] != "units" else ():
            if values.ndim and values.size and not name.endswith(("_units", "_unit")):
                beside = (stated.get(name), variables.get(f"{name}_units"), variables.get(f"{name}_unit"))
                unit = next(filter(None, map(_text, beside)), "")
                found.setdefault(group, {})[name] = Variable(values, {"units": unit})
    return found


def objects_in(groups: Groups) -> list[str]:
    """The path of each table, datetime or other object."""
    return [
        f"{group}/{name}".lstrip("/")
        for group, variables in groups.items()
        for name, own in variables.items()
        if not own.values.ndim
    ]
