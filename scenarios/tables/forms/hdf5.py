"""The groups of an HDF5 file, which may be netCDF-4 or MATLAB 7.3. Links to other files are not followed."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from scenarios.common.errors import InputError
from scenarios.common.limits import ARRAY_BYTES, MOST_COLUMNS, MOST_PARTS, check_count, check_size
from scenarios.common.packing import reading
from scenarios.tables.arrays import Groups, Variable
from scenarios.tables.forms.parts import chosen, with_parents

ATTRIBUTES = (  # those of the CF conventions that say what a stored value means
    *("units", "scale_factor", "add_offset", "_FillValue", "missing_value"),
    *("valid_range", "valid_min", "valid_max", "_Unsigned"),
)
OTHER_NAMES = {"unit": "units", "fill_value": "_FillValue"}
STRING_BYTES = 64  # counted for a string of no stated length


class Survey(NamedTuple):
    """What is known of a file before any array is read."""

    groups: list[str]  # the chosen ones that hold arrays
    needed: list[str]  # with those above them
    netcdf: bool  # whether its dimensions have names


def _plain(value: Any) -> Any:
    """An attribute's one value without its array, and its text without bytes."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.ravel()[0]
    return value.decode(errors="replace") if isinstance(value, bytes) else value


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import h5py

    with reading(path, "HDF5 or netCDF"), h5py.File(path, "r") as file:
        yield file


def root_notes(path: Path, *keys: str) -> dict[str, Any]:
    with _opened(path) as file:
        return {key: _plain(file.attrs[key]) for key in keys if key in file.attrs}


def _datasets(path: Path, file: Any) -> dict[str, dict[str, Any]]:
    """By group and name. A dataset of records is a table in itself, and so is a group of its own."""
    import h5py

    found: dict[str, dict[str, Any]] = {}

    def visit(key: str | bytes, node: Any) -> None:
        group, _, name = (key := _plain(key)).rpartition("/")
        if "pandas_type" in node.attrs:
            raise InputError(
                f"{path}: pandas wrote it in a layout of its own. Read it with pandas.read_hdf, and give the "
                "DataFrame to read_record, or save that as Parquet."
            )
        if isinstance(node, h5py.Dataset) and node.shape is not None and not key.startswith("#"):
            records = node.dtype.names and "MATLAB_class" not in node.attrs
            found.setdefault(key if records else group, {})[name] = node
            check_count(str(path), len(found), MOST_PARTS, "groups")

    file.visititems(visit)
    return found


def _size(node: Any) -> int:
    """HDF5 unpacks a whole chunk, however little of it is used."""
    each = STRING_BYTES if node.dtype.kind == "O" else max(node.dtype.itemsize, 8)
    return max(math.prod(map(int, node.shape)), math.prod(node.chunks or ())) * int(each)


def survey(path: Path, within: Sequence[str]) -> Survey:
    """Refuses a file whose chosen groups are too large, or lie in other files."""
    with _opened(path) as file:
        found = _datasets(path, file)
        groups = chosen(path, list(found), within)
        needed = [group for group in found if group in with_parents(groups)]
        nodes = [node for group in needed for node in found[group].values()]
        check_size(str(path), sum(map(_size, nodes)), ARRAY_BYTES)
        for node in nodes:
            if node.is_virtual or node.external:
                raise InputError(
                    f"{path}: the values of {node.name} lie in other files. Give those, or copy them in."
                )
        named = all("DIMENSION_LIST" in node.attrs or node.is_scale or not node.shape for node in nodes)
        return Survey(groups, needed, named and not any(node.dtype.names for node in nodes))


def _attributes(node: Any) -> dict[str, Any]:
    names = {name.lower(): name for name in ATTRIBUTES} | OTHER_NAMES
    return {names[key.lower()]: _plain(node.attrs[key]) for key in node.attrs if key.lower() in names}


def _from_matlab(node: Any) -> Any:
    """MATLAB stores an array transposed, text as UTF-16, and an empty array or an object as other numbers."""
    if "MATLAB_object_decode" in node.attrs:
        return np.array(None)
    if "MATLAB_empty" in node.attrs or node.dtype.kind not in "fiu":
        return np.empty(0)
    values = np.asarray(node[()]).T
    if _plain(node.attrs["MATLAB_class"]) == "char":
        return np.array(
            [row.astype("<u2").tobytes().decode("utf-16-le", "replace") for row in np.atleast_2d(values)]
        )
    return values


def _variables(path: Path, name: str, node: Any) -> dict[str, Variable]:
    if "MATLAB_class" in node.attrs:
        return {name: Variable(_from_matlab(node), {})}
    if not node.dtype.names:
        return {name: Variable(np.asarray(node[()]), _attributes(node))}
    check_count(str(path), len(fields := node.dtype.names), MOST_COLUMNS, "columns")
    records, units = np.asarray(node[()]), np.atleast_1d(_attributes(node).get("units", ())).tolist()
    units = units if len(units) == len(fields) else [""] * len(fields)
    return {
        own: Variable(records[own], {"units": _plain(unit)}) for own, unit in zip(fields, units, strict=True)
    }


def read_groups(path: Path, groups: Sequence[str]) -> Groups:
    """The arrays of groups that `survey` has passed."""
    with _opened(path) as file:
        found = _datasets(path, file)
        return {
            group: {
                key: own
                for name, node in found[group].items()
                for key, own in _variables(path, name, node).items()
            }
            for group in groups
        }
