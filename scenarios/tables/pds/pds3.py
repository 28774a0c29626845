"""The tables of a PDS3 label: TABLE, SERIES, SPECTRUM and SPREADSHEET (Standards Reference, appendix A)."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from scenarios.common.errors import InputError
from scenarios.common.limits import MOST_COLUMNS, MOST_PARTS, check_count
from scenarios.tables.pds.layout import DEEPEST, Field, Layout, beside, count_in, delimiter_named, faulty
from scenarios.tables.pds.odl import Block, read_odl

PDS3_FILLS = [
    f"{kind}_CONSTANT" for kind in ("MISSING", "INVALID", "NULL", "UNKNOWN", "NOT_APPLICABLE", "INFINITY")
]
OLD_FILLS = re.compile(r"MISSING|INVALID|NULL|(HIGH|LOW)_(INSTR?|REPR)_SAT(URATION)?")
UNSTATED = ("N/A", "NULL", "NONE")
BINARY_KINDS = {
    r"(LSB|PC|VAX)_(UNSIGNED_INTEGER|BIT_STRING)": "<u",
    r"((MSB|MAC|SUN|IBM)_)?(UNSIGNED_INTEGER|BIT_STRING)|BOOLEAN": ">u",
    r"(LSB|PC|VAX)_INTEGER": "<i",
    r"((MSB|MAC|SUN|IBM)_)?INTEGER": ">i",
    r"PC_REAL": "<f",
    r"((IEEE|MAC|SUN)_)?REAL|FLOAT": ">f",
    r"VAX_(REAL|DOUBLE)": "vax",
    r"IBM_REAL": "ibm",
    r"EBCDIC(_CHARACTER)?": "ebcdic",
    r"ASCII_(REAL|INTEGER)": "number",
    r"CHARACTER|DATE|TIME": "text",
}


class Pointer(NamedTuple):
    name: str
    file: str
    start: int
    in_lines: bool


def _kind(data_type: str, binary: bool) -> str:
    """In a text table every number is text, whatever type the label gives it."""
    name = data_type.upper().replace(" ", "_")
    if based := re.fullmatch(r"ASCII_NUMERIC_(BASE(2|8|16))", name):
        return based[1].lower()
    if not binary:
        return "number" if re.search("REAL|INTEGER|FLOAT", name) else "text"
    return next((kind for form, kind in BINARY_KINDS.items() if re.fullmatch(form, name)), name)


def _format_file(label: Path, name: str) -> Path:
    """Beside the label, or in the volume's LABEL folder."""
    folders = filter(None, (beside(folder, "label") for folder in list(label.absolute().parents)[:4]))
    for near in (label, *(folder / name for folder in folders)):
        if (path := beside(near, name)) and path.is_file():
            return path
    raise InputError(
        f"{label}: its format file '{name:.80}' is not beside it. Download both into one folder."
    )


def _members(label: Path, block: Block, files: list[str]) -> Iterator[Block]:
    """With those of its format files. `files` lists each that was opened, so that a loop is found."""
    for member in block.members:
        if isinstance(member, Block):
            yield member
            continue
        files.append(member)
        if len(files) > 5 * DEEPEST:
            raise faulty(label, f"its format file '{member:.80}' includes itself, or it has too many")
        yield from _members(label, read_odl(_format_file(label, member)), files)


def _stated(block: Block, key: str) -> str:
    return "" if (text := block.get(key) or "").upper() in UNSTATED else text


def _count(label: Path, block: Block, key: str, default: int | None = None, least: int = 0) -> int:
    if default is not None and _stated(block, key).upper() in ("", "UNK"):
        return default
    return count_in(
        label, f"{key} of {block.get('NAME') or block.name or 'the file':.60}", block.get(key), least
    )


def _items(label: Path, column: Block, start: int | None, binary: bool) -> Iterator[Field]:
    """A column's items, from the byte `start` of its row. In a delimited row, that is None."""
    items = _count(label, column, "ITEMS", 1, 1)
    check_count(str(label), items, MOST_COLUMNS, "columns")
    size, step = 0, 1
    if start is not None:
        whole = _count(label, column, "BYTES", None if column.get("ITEM_BYTES") is None else 0, 1)
        size = _count(label, column, "ITEM_BYTES", 0, 1)
        step = _count(label, column, "ITEM_OFFSET", 0, 1)
        if not size:
            size, spare = (whole - step * (items - 1), 0) if step else divmod(whole, items)
            if spare or size < 1:
                raise faulty(label, f"BYTES of {column.get('NAME')!s:.60} do not hold its {items} ITEMS")
        step, start = step or size, start + _count(label, column, "START_BYTE", least=1) - 1
    keys = [key for key, _ in column.statements if key in PDS3_FILLS or OLD_FILLS.fullmatch(key)]
    field = Field(
        column.get("NAME") or column.name,
        0,
        size,
        _kind(column.get("DATA_TYPE") or column.get("ITEM_TYPE") or "", binary),
        unit=(_stated(column, "UNIT") or _stated(column, "UNITS")).replace("_", " "),
        scale=_stated(column, "SCALING_FACTOR"),
        offset=_stated(column, "OFFSET"),
        fills=tuple(word for key in keys for word in column.words(key)),
        valid=(_stated(column, "VALID_MINIMUM"), _stated(column, "VALID_MAXIMUM")),
        bit_mask=_stated(column, "BIT_MASK"),
        valid_as_scaled=True,
    )
    return (replace(field, start=(start or 0) + item * step) for item in range(items))


def _fixed_fields(label: Path, block: Block, start: int, binary: bool, files: list[str]) -> list[Field]:
    """START_BYTE counts from the start of the container, or from the end of the row's prefix."""
    fields: list[Field] = []
    for member in _members(label, block, files):
        if member.name == "COLUMN":
            fields += _items(label, member, start, binary)
        elif member.name == "CONTAINER":
            first = start + _count(label, member, "START_BYTE", least=1) - 1
            size, times = _count(label, member, "BYTES", least=1), _count(label, member, "REPETITIONS", 1)
            inner = _fixed_fields(label, member, first, binary, files)
            check_count(str(label), times * max(len(inner), 1), MOST_COLUMNS, "columns")
            if times > 1 and any(own.start + own.size > first + size for own in inner):
                raise faulty(label, f"the columns of {member.get('NAME')!s:.60} go beyond its BYTES")
            fields += [replace(own, start=own.start + n * size) for n in range(times) for own in inner]
        check_count(str(label), len(fields), MOST_COLUMNS, "columns")
    return fields


def _delimited_fields(label: Path, block: Block) -> list[Field]:
    """FIELD_NUMBER gives their order, which need not be the label's."""
    members = [own for own in _members(label, block, []) if own.name in ("FIELD", "COLUMN")]
    numbers = [_count(label, own, f"{own.name}_NUMBER", n, 1) for n, own in enumerate(members, 1)]
    if len(set(numbers)) < len(numbers):
        raise faulty(label, f"two fields of {block.name:.60} have one number")
    fields: list[Field] = []
    for _, member in sorted(zip(numbers, members, strict=True), key=lambda pair: pair[0]):
        fields += _items(label, member, None, False)
        check_count(str(label), len(fields), MOST_COLUMNS, "columns")
    return [replace(own, start=cell) for cell, own in enumerate(fields)]


def _numbered(fields: list[Field]) -> list[Field]:
    """Items and repetitions count from 0, as pdr names them."""
    counts, seen, named = Counter(own.name for own in fields), Counter[str](), []
    for own in fields:
        named.append(replace(own, name=f"{own.name}_{seen[own.name]}") if counts[own.name] > 1 else own)
        seen[own.name] += 1
    return named


def _pointer(label: Path, file: Block, key: str, words: list[str]) -> Pointer:
    """A file's name, a place in the label's own file, or both. A place counts records from 1, or <BYTES>."""
    in_bytes, words = (
        words[-1].upper().replace(" ", "") == "<BYTES>",
        [own for own in words if own[:1] != "<"],
    )
    place = words.pop() if words and words[-1].isdecimal() else "1"
    name = re.split(r"[/\]]", words[0])[-1] if words else file.get("FILE_NAME") if file.name else None
    start, size = max(count_in(label, key, place) - 1, 0), _count(label, file, "RECORD_BYTES", 0)
    in_lines = not in_bytes and start > 0 and (file.get("RECORD_TYPE") or "").upper() == "STREAM"
    if start and not (in_bytes or in_lines or size):
        raise faulty(label, f"{key:.60} counts records, and RECORD_BYTES is missing")
    return Pointer(key[1:], name or label.name, start if in_bytes or in_lines else start * size, in_lines)


def _layout(label: Path, file: Block, block: Block, own: Pointer, pointers: list[Pointer]) -> Layout:
    if "COLUMN" in (block.get("TABLE_STORAGE_TYPE") or "").upper():
        raise InputError(
            f"{label}: {block.name:.60} is stored column by column, which is not read. Convert it."
        )
    binary = (block.get("INTERCHANGE_FORMAT") or "").upper() == "BINARY"
    columns = [member for member in _members(label, block, []) if member.name in ("COLUMN", "FIELD")]
    placed = not columns or any(member.get("START_BYTE") for member in columns)
    delimited = block.name.endswith("SPREADSHEET") or not (binary or placed)
    prefix, suffix = (_count(label, block, f"ROW_{side}_BYTES", 0) for side in ("PREFIX", "SUFFIX"))
    fields = _delimited_fields(label, block) if delimited else _fixed_fields(label, block, prefix, binary, [])
    record_bytes = _count(label, file, "RECORD_BYTES", 0)
    later = [
        other.start
        for other in pointers
        if other.file.lower() == own.file.lower()
        and other.start > own.start
        and (other.in_lines == own.in_lines or not own.start)
    ]
    lines = own.in_lines or any(other.in_lines and other.start in later for other in pointers)
    return Layout(
        label,
        block.name,
        own.file,
        _count(label, block, "ROWS"),
        _numbered(fields),
        "delimited" if delimited else "binary" if binary else "text",
        start=own.start,
        end=min(later, default=None),
        in_lines=lines,
        row_bytes=prefix + _count(label, block, "ROW_BYTES", record_bytes) + suffix,
        record_bytes=record_bytes,
        delimiter=delimiter_named(label, block.get("FIELD_DELIMITER") or "COMMA") if delimited else ",",
    )


def _layouts(label: Path, file: Block) -> Iterator[Layout]:
    """Each FILE object of a label describes a file, as the label itself does."""
    pointed = [(key, words) for key, words in file.statements if key[0] == "^" and words]
    check_count(str(label), len(pointed), MOST_PARTS, "pointers")
    pointers = [_pointer(label, file, key, words) for key, words in pointed]
    unused = list(pointers)
    for block in (member for member in file.members if isinstance(member, Block)):
        if block.name.endswith("FILE"):
            yield from _layouts(label, block)
        elif block.get("ROWS") is not None:
            if (own := next((own for own in unused if own.name == block.name), None)) is None:
                raise faulty(label, f"no pointer ^{block.name:.60} says where that table is")
            unused.remove(own)
            yield _layout(label, file, block, own, pointers)


def pds3_layouts(label: Path) -> list[Layout]:
    return list(_layouts(label, read_odl(label)))
