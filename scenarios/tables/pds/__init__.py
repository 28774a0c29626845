"""Tables of the Planetary Data System, by their PDS3 or PDS4 labels.

A label becomes `Layout`s (`pds3.py`, `pds4.py`), the file is cut into rows and held to them (`rows.py`), and
each field's bytes become values (`values.py`).

pdr and pds4_tools do not read the tables. pdr splits a text table at its commas before it looks at the
label's bytes, and scales fill values with the rest. pds4_tools masks no value outside the valid range.
Neither notices a field that cuts a number. The tests compare with both on sound products.
"""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from scenarios.common.errors import InputError
from scenarios.common.limits import ARRAY_BYTES, TOML_BYTES, check_size
from scenarios.common.packing import form_of, start_of
from scenarios.tables.arrays import Arrays
from scenarios.tables.delimited import place_of
from scenarios.tables.forms.parts import chosen
from scenarios.tables.pds.layout import Layout, beside
from scenarios.tables.pds.pds3 import PDS3_FILLS, pds3_layouts
from scenarios.tables.pds.pds4 import pds4_layouts
from scenarios.tables.pds.rows import read_layout

__all__ = ["LABELS", "PDS3_FILLS", "beside", "label_of", "product_tables", "read_product"]

LABELS = (".lbl", ".xml", ".lblx")


def label_of(path: Path) -> Path | None:
    """The file itself if it is a label, or a PDS label of the same name beside it that names it."""
    start = start_of(path)
    if path.suffix.lower() in LABELS or (b"pds_version_id" in start[:200].lower() and not form_of(start)):
        return path
    for label in filter(None, (beside(path, path.stem + suffix) for suffix in LABELS)):
        if b"pds" in (text := start_of(label, TOML_BYTES).lower()) and os.fsencode(path.name).lower() in text:
            return label
    return None


def _layouts_in(label: Path) -> list[Layout]:
    """Each table that a label describes."""
    if not os.path.isfile(label):  # noqa: PTH113  (Path.is_file raises on a name that is too long)
        raise InputError(f"{label}: no such file. Check the path.")
    layouts = pds4_layouts(label) if label.suffix.lower() in (".xml", ".lblx") else pds3_layouts(label)
    if not layouts:
        raise InputError(f"{label}: it describes no table. Give the label of the record's table.")
    return layouts


def _read_or_deferred(layout: Layout, part: str) -> Arrays:
    """One of several tables may be missing or faulty. That counts only if one of its columns is used."""
    try:
        return read_layout(layout, part)
    except InputError as error:
        table = Arrays(place_of(layout.label, part), part=part)
        for index, field in enumerate(layout.fields):
            table.add(field.name, np.empty(0), field.unit)
            table.refusals[index] = str(error)
        return table


def product_tables(label: Path, given: Path, within: Sequence[str]) -> list[Arrays]:
    """The label's tables, or those in its file `given`. Of several, each is a part of the product."""
    layouts = _layouts_in(label)
    layouts = [own for own in layouts if beside(label, own.file) == given] or layouts
    if len(layouts) == 1:
        return [read_layout(layouts[0])]
    names = [own.name for own in layouts]
    parts = {own.name + f"_{n}" * (names.count(own.name) > 1): own for n, own in enumerate(layouts, 1)}
    wanted = chosen(label, list(parts), within)
    cells = sum(parts[part].rows * len(parts[part].fields) for part in wanted)
    check_size(str(label), 8 * cells, ARRAY_BYTES)
    return [(read_layout if len(wanted) == 1 else _read_or_deferred)(parts[part], part) for part in wanted]


def read_product(label: Path) -> Arrays:
    """The label's longest table, scaled, with NaN for each special value that the label declares."""
    return read_layout(max(_layouts_in(label), key=lambda layout: layout.rows))
