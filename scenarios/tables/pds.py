"""Tables of the Planetary Data System, by their labels: PDS3 through pdr, and PDS4 through pds4_tools.

Neither library is trusted to notice a table that is cut off, or to mask a fill value.
"""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.common.errors import InputError
from scenarios.common.limits import MOST_ROWS, TABLE_BYTES, TOML_BYTES, check_size
from scenarios.tables.arrays import Arrays

LABELS = (".lbl", ".xml", ".lblx")
PDS3_FILLS = [f"{kind}_CONSTANT" for kind in ("MISSING", "INVALID", "NULL", "UNKNOWN", "NOT_APPLICABLE")]
BOUNDS = ("valid_minimum", "valid_maximum")  # among PDS4's special constants, these are no fills


def beside(path: Path, name: str) -> Path | None:
    """The file of this name in the same folder, in any letter case: labels and servers differ in that."""
    with suppress(OSError):
        return next((own for own in sorted(path.parent.iterdir()) if own.name.lower() == name.lower()), None)
    return None


def _start(path: Path, size: int) -> bytes:
    with suppress(OSError), path.open("rb") as file:
        return file.read(size).lower()
    return b""


def label_of(path: Path) -> Path | None:
    """The file itself if it is a label, or a PDS label of the same name beside it that names it."""
    if path.suffix.lower() in LABELS or b"pds_version_id" in _start(path, 200):
        return path
    for label in filter(None, (beside(path, path.stem + suffix) for suffix in LABELS)):
        if b"pds" in (text := _start(label, TOML_BYTES)) and os.fsencode(path.name.lower()) in text:
            return label
    return None


@contextmanager
def _reading(label: Path) -> Iterator[None]:
    """A faulty label raises errors of any kind, and pds4_tools takes over `sys.excepthook`."""
    hook = sys.excepthook
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise InputError(
            f"{label}: not a PDS label of a table that can be read ({cause:.150}). Download it again, with "
            "its table."
        ) from None
    finally:
        sys.excepthook = hook


def _data_file(label: Path, name: str, rows: int) -> Path:
    path = beside(label, name)
    if path is None or not path.is_file():
        raise InputError(f"{label}: its table '{name}' is not beside it. Download both into one folder.")
    check_size(str(path), path.stat().st_size, TABLE_BYTES)
    if rows > MOST_ROWS:
        raise InputError(
            f"{label}: it gives over {MOST_ROWS:,} rows. Cut the table to the entry and descent."
        )
    return path


def _check_rows(label: Path, path: Path, stated: int, found: int) -> None:
    if found != stated:
        cause = "it is cut off" if found < stated else "the two are not of one product"
        raise InputError(
            f"{path}: it has {found:,} whole rows, and {label.name} gives {stated:,}, so {cause}. Download "
            "both again."
        )


def _lines_in(path: Path, width: int) -> int:
    """Whole rows of text, whatever a download did to the line ends."""
    *lines, last = path.read_bytes().rstrip(b"\r\n\x1a\0").split(b"\n")
    whole = len(last) >= (len(lines[-1].rstrip(b"\r")) if lines and len(set(map(len, lines))) == 1 else 1)
    return len(lines) + (whole and (bool(lines) or len(last) >= width - 2))


def _masked(values: NDArray[Any], fills: list[Any], scale: float = 1.0, offset: float = 0.0) -> NDArray[Any]:
    """`values` are scaled already, and `fills` are not."""
    for fill in fills:
        if values.dtype.kind not in "fiu":
            values = np.where(np.char.strip(values.astype(str)) == str(fill).strip(), "", values)
            continue
        with suppress(ValueError, TypeError):
            level = float(fill) * scale + offset
            hit = np.isclose(values, level, rtol=1e-6 if values.dtype == np.float32 else 1e-14, atol=0.0)
            values = np.where(hit, np.nan, values) if hit.any() else values
    return values


def _pds3(label: Path) -> Arrays:
    import pdr

    product = pdr.read(str(label), label_fn=str(label), skip_existence_check=True)
    names = [name for name in product.keys() if "ROWS" in (product.metablock_(name) or ())]  # noqa: SIM118
    if not names:
        raise InputError(f"{label}: it describes no table. Give the label of the record's table.")
    name = max(names, key=lambda name: product.metablock_(name)["ROWS"])
    block, pointer = product.metablock_(name), product.metaget_(f"^{name}")
    file = pointer[0] if isinstance(pointer, tuple | list) else pointer
    path = _data_file(label, file if isinstance(file, str) else label.name, rows := int(block["ROWS"]))
    width = sum(int(block.get(f"ROW_{part}BYTES", 0)) for part in ("", "PREFIX_", "SUFFIX_"))
    alone = isinstance(pointer, str) and len(names) == 1  # the table is the whole file
    if alone and width:
        text = block.get("INTERCHANGE_FORMAT") != "BINARY"
        _check_rows(label, path, rows, _lines_in(path, width) if text else path.stat().st_size // width)
    frame = product[name]
    if not hasattr(frame, "columns"):
        raise InputError(f"{path}: it does not hold what {label.name} describes. Download both again.")
    _check_rows(label, path, rows, len(frame))
    described = {str(column["NAME"]): column for column in _pds3_columns(product, name)}
    table = Arrays(str(path))
    for heading, column in frame.items():
        own = described.get(heading) or described.get(heading.rpartition("_")[0], {})
        fills = [own[key] for key in PDS3_FILLS if own.get(key) is not None]
        scaling = (_number(own.get("SCALING_FACTOR"), 1.0), _number(own.get("OFFSET"), 0.0))
        unit, values = own.get("UNIT"), column.to_numpy()
        if (
            alone and own.get("DATA_TYPE") == "CHARACTER" and values.dtype.kind == "f"
        ):  # pdr drops a count's zeros
            start, lines = int(own["START_BYTE"]) - 1, path.read_bytes().split(b"\n")[:rows]
            values = np.array(
                [line[start : start + int(own["BYTES"])].decode("latin-1").strip('" ') for line in lines]
            )
        table.add(heading, _masked(values, fills, *scaling), unit if isinstance(unit, str) else "")
    return table


def _number(value: Any, default: float) -> float:
    return float(value) if isinstance(value, int | float) and value and np.isfinite(value) else default


def _pds3_columns(product: Any, name: str) -> list[Any]:
    """With those of a format file that the label points to."""
    from pdr.loaders.queries import read_table_structure

    block = product.metablock_(name)
    if "^STRUCTURE" not in block:
        return list(block.getall("COLUMN", []))
    found = read_table_structure(block, name, product.filename, product, product.identifiers)
    return list(found.to_dict("records"))


def _pds4(label: Path) -> Arrays:
    import pds4_tools

    product = pds4_tools.read(str(label.absolute()), quiet=True, lazy_load=True, no_scale=True)
    tables = [structure for structure in product if structure.is_table()]
    if not tables:
        raise InputError(f"{label}: it describes no table. Give the label of the record's table.")
    own = max(tables, key=lambda structure: int(structure.meta_data["records"]))
    meta, rows = own.meta_data, int(own.meta_data["records"])
    path = _data_file(label, Path(own.parent_filename).name, rows)
    own.parent_filename = str(path)
    size, width = path.stat().st_size - int(meta["offset"]), int(meta.record.get("record_length", 0))
    if width:
        _check_rows(label, path, rows, size // width if len(product) == 1 else min(size // width, rows))
    else:
        lines = path.read_bytes()[int(meta["offset"]) :].count(b"\n")
        _check_rows(label, path, rows, lines if len(product) == 1 else min(lines, rows))
    table = Arrays(str(path))
    for field in own.fields:
        about, values = field.meta_data, np.asarray(field)
        if np.ma.is_masked(field):
            values = np.where(np.ma.getmaskarray(field), np.nan, values)
        fills = [value for key, value in about.get("Special_Constants", {}).items() if key not in BOUNDS]
        values = _masked(values, fills)
        if "scaling_factor" in about or "value_offset" in about:
            values = values.astype(float) * about.get("scaling_factor", 1.0) + about.get("value_offset", 0.0)
        for number, column in enumerate(values.reshape(len(values), -1).T, start=1):
            table.add(about["name"] + f"_{number}" * (values.ndim > 1), column, about.get("unit", ""))
    return table


def read_product(label: Path) -> Arrays:
    """The label's longest table, scaled, with NaN for each fill value that the label declares."""
    if not os.path.isfile(label):  # noqa: PTH113  (Path.is_file raises on a name that is too long)
        raise InputError(f"{label}: no such file. Check the path.")
    pds4 = label.suffix.lower() in (".xml", ".lblx")
    check_size(
        str(label), label.stat().st_size, TOML_BYTES if label.suffix.lower() in LABELS else TABLE_BYTES
    )
    with _reading(label):
        return _pds4(label) if pds4 else _pds3(label)
