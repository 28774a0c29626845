"""pandas and xarray objects as tables."""

import re
from collections.abc import Hashable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from scenarios.common.errors import InputError
from scenarios.common.units import UNITS, plain_unit, split_heading
from scenarios.config.schema.quantities import MOST_NUMBERED, Components, Numbered
from scenarios.records.catalogue import QUANTITIES
from scenarios.records.columns.names import TIMES, known_name
from scenarios.tables.arrays import Arrays
from scenarios.tables.forms.conventions import valid_values
from scenarios.tables.headers import KNOWN_UNITS

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

VECTORS = {  # by the names that a dataset's variable may have
    name: quantity
    for quantity in QUANTITIES.values()
    if quantity.components
    for name in (quantity.name, quantity.plain_column)
}


def _add(table: Arrays, heading: object, values: NDArray[Any], unit: object) -> None:
    if values.dtype.kind == "m":
        nanoseconds = values.astype("timedelta64[ns]")
        counts = np.where(np.isnat(nanoseconds), None, nanoseconds.astype(np.int64))  # type: ignore[call-overload]
        table.add(split_heading(str(heading))[0], counts, "ns")
    else:
        table.add(heading, values, unit)


def _heading(key: Hashable) -> Hashable:
    """A header of several lines gives a tuple: a name, then a description or an axis, and a unit."""
    if not isinstance(key, tuple):
        return key
    levels = [own for own in map(str, key) if own.strip() and not own.startswith("Unnamed: ")] or [""]
    units = [own for own in levels[1:] if plain_unit(own[:200].strip("[]() ")) in (*KNOWN_UNITS, "utc")]
    names = [levels[0], *(own for own in levels[1:] if own not in units)]
    name = (
        "_".join(names)
        if known_name("_".join(names)) or not known_name(split_heading(names[0])[0])
        else names[0]
    )
    return f"{name} [{units[-1].strip('[]() ')}]" if units and not split_heading(name)[1] else name


def _add_lists(table: Arrays, heading: Hashable, cells: NDArray[Any], unit: object) -> bool:
    """If each cell holds a vector of one length, or nothing, add a column for each component."""
    import xarray as xr

    if cells.dtype.kind != "O" or not (
        sizes := {len(own) for own in cells if isinstance(own, np.ndarray | list)}
    ):
        return False
    if len(sizes) > 1 or (size := sizes.pop()) > MOST_NUMBERED:
        return False
    try:
        rows = np.array(
            [own if isinstance(own, np.ndarray | list) else [np.nan] * size for own in cells], float
        )
    except (ValueError, TypeError):
        return False
    name, own = split_heading(str(heading))
    vector = xr.Dataset({"values": (("row", "parts"), rows)}) if rows.ndim == 2 else None
    for index, column in enumerate(_columns_of(vector, name, "parts", table.place) if vector else ()):
        table.add(column, rows[:, index], own or unit)
    return vector is not None


def from_frame(frame: "pd.DataFrame", place: str) -> Arrays:
    """Units are in the columns' names, or in `attrs["units"]`. The index may be the time."""
    import pandas as pd

    units, table = frame.attrs.get("units"), Arrays(place)
    counted = isinstance(frame.columns, pd.RangeIndex) or frame.columns.dtype.kind == "i"
    columns = [(n + 1 if counted else name, column) for n, (name, column) in enumerate(frame.items())]
    if frame.index.nlevels == 1 and (frame.index.name is not None or frame.index.dtype.kind in "Mm"):
        name = "time" if frame.index.name is None else frame.index.name
        if name not in list(frame.columns):
            columns.append((name, frame.index.to_series()))
    for heading, column in columns:
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            column = column.dt.tz_convert(None)
        plain = isinstance(column.dtype, np.dtype) and column.dtype.kind != "O"
        values = column.to_numpy() if plain else column.astype(object).to_numpy(na_value="")
        unit = units.get(heading, "") if isinstance(units, Mapping) else ""
        if not _add_lists(table, heading := _heading(heading), values, unit):
            _add(table, heading, values, unit)
    return table


def _name_and_unit(key: Hashable, variable: "xr.Variable") -> tuple[str, str]:
    name, unit = split_heading(str(key))
    return name, unit or plain_unit(str(variable.attrs.get("units", ""))[:200])


def time_along(dataset: "xr.Dataset", along: Hashable, mapped: str = "") -> str:
    """The name of the variable that is this dimension's time, if one is. A column map may have named it."""
    by_name, by_unit = [], []
    for key, variable in dataset.variables.items():
        name, unit = _name_and_unit(key, variable)
        if variable.dims == (along,) and name == mapped:
            return name
        if variable.dims == (along,) and ("time" in name or name in TIMES):
            by_name.append(name)
        elif key == along and (variable.dtype.kind in "Mm" or unit in UNITS["time"] or " since " in unit):
            by_unit.append(name)
    own = split_heading(str(along))[0]
    return own if own in by_name + by_unit else by_name[0] if len(by_name) == 1 else ""


def _columns_of(dataset: "xr.Dataset", name: str, across: Hashable, place: str) -> list[str]:
    """A vector variable's columns, named by its coordinate. Without one: x, y and z, or numbers from 1."""
    quantity, count = VECTORS.get(name), dataset.sizes[across]
    components = quantity.components if quantity else None
    numbered, labels = isinstance(components, Numbered), [str(n + 1) for n in range(count)]
    if across in dataset.coords and (numbered or dataset[across].dtype.kind in "UOS"):
        labels = [re.sub(r"^\D*", "", own) if numbered else own for own in dataset[across].values.astype(str)]
    elif count == 3 and not numbered:
        labels = list("xyz")
    columns = [quantity.column.format(label) if quantity else f"{name}_{label}" for label in labels]
    if components and not all(map(known_name, columns)):
        wanted = ", ".join(components.labels) if isinstance(components, Components) else "numbers from 1"
        raise InputError(f"{place}: {name}: its parts are not known. Give '{across}' a coordinate: {wanted}.")
    return columns


def from_dataset(dataset: "xr.Dataset", place: str, time: str = "") -> Iterator[Arrays]:
    """A table for each dimension. A vector lies along the one that has a time, or else the longer."""
    tables = {along: Arrays(place, time=time_along(dataset, along, time)) for along in dataset.dims}
    for key, variable in dataset.variables.items():
        name, unit = _name_and_unit(key, variable)
        if len(set(variable.dims)) != variable.ndim or variable.ndim not in (1, 2):
            if name != "time" and (known_name(name) or name in VECTORS):
                raise InputError(
                    f"{place}: {name} does not lie along a time. Give it one, even for one value."
                )
            continue
        along, *rest = sorted(variable.dims, key=lambda dim: (not tables[dim].time, -dataset.sizes[dim]))
        values = valid_values(variable, f"{place}: {name}")
        values = values if variable.dims[0] == along else values.T
        if not rest:
            _add(tables[along], key, values, unit)
        elif values.shape[1] <= MOST_NUMBERED:
            for column, own in zip(_columns_of(dataset, name, rest[0], place), values.T, strict=True):
                _add(tables[along], column, own, unit)
    yield from tables.values()
