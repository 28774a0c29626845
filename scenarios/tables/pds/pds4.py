"""The tables of a PDS4 label: Table_Character, Table_Binary and Table_Delimited (information model 1.26)."""

import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from scenarios.common.limits import MOST_COLUMNS, TOML_BYTES, check_count
from scenarios.common.packing import read_bytes
from scenarios.tables.pds.layout import DEEPEST, Field, Layout, count_in, delimiter_named, faulty

FORMS = {"Record_Character": "text", "Record_Binary": "binary", "Record_Delimited": "delimited"}
BOUNDS = ("valid_minimum", "valid_maximum")  # among the special constants, these are no fills
BINARY = re.compile(r"(Signed|Unsigned|IEEE754)(?:(MSB|LSB)(2|4|8|Single|Double)|Byte)")
LETTERS = {"Signed": "i", "Unsigned": "u", "IEEE754": "f"}
SIZES = {None: 1, "2": 2, "4": 4, "8": 8, "Single": 4, "Double": 8}


def _text(element: Element, tag: str) -> str:
    return (element.findtext(tag) or "").strip()


def _count(label: Path, element: Element, tag: str, least: int = 0) -> int:
    return count_in(
        label, f"{tag} of {_text(element, 'name') or element.tag:.60}", element.findtext(tag), least
    )


def _kind(label: Path, element: Element, size: int) -> str:
    data_type = _text(element, "data_type")
    if found := BINARY.fullmatch(data_type):
        if SIZES[found[3]] != size or element.tag != "Field_Binary":
            raise faulty(
                label, f"{_text(element, 'name'):.60} is {data_type}, and its field has {size} bytes"
            )
        return ("<" if found[2] == "LSB" else ">") + LETTERS[found[1]]
    if data_type in ("ASCII_Real", "ASCII_Integer", "ASCII_NonNegative_Integer"):
        return "number"
    if found := re.fullmatch(r"ASCII_Numeric_(Base(2|8|16))", data_type):
        return found[1].lower()
    if data_type == "UnsignedBitString":
        return ">u"
    return "text" if data_type.startswith(("ASCII_", "UTF8_")) else data_type.upper()


def _field(label: Path, element: Element, start: int, size: int) -> Field:
    special = [(own.tag, (own.text or "").strip()) for own in element.iterfind("Special_Constants/*")]
    return Field(
        _text(element, "name"),
        start,
        size,
        _kind(label, element, size),
        unit=_text(element, "unit"),
        scale=_text(element, "scaling_factor"),
        offset=_text(element, "value_offset"),
        fills=tuple(text for tag, text in special if tag not in BOUNDS),
        valid=(dict(special).get(BOUNDS[0], ""), dict(special).get(BOUNDS[1], "")),
    )


def _fields(label: Path, parent: Element, delimited: bool, depth: int = 0) -> list[tuple[Element, Field]]:
    """Each repetition of each field, with its element. A location counts from the start of its group."""
    if depth > DEEPEST:
        raise faulty(label, f"its groups are over {DEEPEST} deep")
    found: list[tuple[Element, Field]] = []
    for own in parent:
        if own.tag.startswith("Field_"):
            start = len(found) if delimited else _count(label, own, "field_location", 1) - 1
            size = 0 if delimited else _count(label, own, "field_length", 1)
            found.append((own, _field(label, own, start, size)))
        elif own.tag.startswith("Group_Field_"):
            inner, times = _fields(label, own, delimited, depth + 1), _count(label, own, "repetitions", 1)
            check_count(str(label), times * max(len(inner), 1), MOST_COLUMNS, "columns")
            start, step = len(found), len(inner)
            if not delimited:
                start = _count(label, own, "group_location", 1) - 1
                step, spare = divmod(_count(label, own, "group_length", 1), times)
                if spare or any(field.start + field.size > step for _, field in inner):
                    raise faulty(label, f"a group_length does not hold its {times} repetitions")
            for n in range(times):
                found += [
                    (element, replace(field, start=start + n * step + field.start))
                    for element, field in inner
                ]
        check_count(str(label), len(found), MOST_COLUMNS, "columns")
    return found


def _numbered(record: Element, found: list[tuple[Element, Field]]) -> list[Field]:
    """The repetitions of a field in a group count from 1."""
    fields, seen, top = [], dict[Element, int](), set(record)
    for element, field in found:
        seen[element] = seen.get(element, 0) + 1
        fields.append(field if element in top else replace(field, name=f"{field.name}_{seen[element]}"))
    return fields


def _layout(label: Path, area: Element, table: Element, record: Element) -> Layout:
    form, start = FORMS[record.tag], _count(label, table, "offset")
    delimited = form == "delimited"
    offsets = [_count(label, own, "offset") for own in area if own.find("offset") is not None]
    return Layout(
        label,
        _text(table, "name") or _text(table, "local_identifier") or table.tag,
        _text(area, "File/file_name"),
        _count(label, table, "records"),
        _numbered(record, _fields(label, record, delimited)),
        form,
        start=start,
        end=min((offset for offset in offsets if offset > start), default=None),
        row_bytes=0 if delimited else _count(label, record, "record_length", 1),
        delimiter=delimiter_named(label, _text(table, "field_delimiter")) if delimited else ",",
        md5=_text(area, "File/md5_checksum").lower(),
    )


def pds4_layouts(label: Path) -> list[Layout]:
    text = read_bytes(label, TOML_BYTES)
    if b"<!ENTITY" in text:
        raise faulty(label, "it defines XML entities, which no PDS4 label does")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise faulty(label, f"it is not the whole XML of a PDS4 label ({error!s:.100})") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    areas = [area for area in root if area.tag.startswith("File_Area")]
    return [
        _layout(label, area, table, record)
        for area in areas
        for table in area
        for record in table
        if record.tag in FORMS
    ]
