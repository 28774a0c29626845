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


def from_frame(frame: "pd.DataFrame", place: str) -> Arrays:
    """Units are in the columns' names, or in `attrs["units"]`. The index may be the time."""
    import pandas as pd

    units, table = frame.attrs.get("units"), Arrays(place)
    counted = isinstance(frame.columns, pd.RangeIndex) or frame.columns.dtype.kind == "i"
    columns = [(n + 1 if counted else name, column) for n, (name, column) in enumerate(frame.items())]
    if frame.index.nlevels == 1 and (frame.index.name is not None or frame.index.dtype.kind in "Mm"):
        name = "time" if frame.index.name is None else frame.index.name
        if name not in frame.columns:
            columns.append((name, frame.index.to_series()))
    for heading, column in columns:
        if isinstance(column.dtype, pd.DatetimeTZDtype):
            column = column.dt.tz_convert(None)
        plain = isinstance(column.dtype, np.dtype) and column.dtype.kind != "O"
        values = column.to_numpy() if plain else column.to_numpy(dtype=object, na_value="")
        _add(table, heading, values, units.get(heading, "") if isinstance(units, Mapping) else "")
    return table


def _name_and_unit(key: Hashable, variable: "xr.Variable") -> tuple[str, str]:
    name, unit = split_heading(str(key))
    return name, unit or plain_unit(str(variable.attrs.get("units", ""))[:200])


def _time_along(dataset: "xr.Dataset", along: Hashable) -> str:
    """The name of the variable that is this dimension's time, if one is."""
    by_name, by_unit = [], []
    for key, variable in dataset.variables.items():
        name, unit = _name_and_unit(key, variable)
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


def from_dataset(dataset: "xr.Dataset", place: str) -> Iterator[Arrays]:
    """A table for each dimension. A vector lies along the one that has a time, or else the longer."""
    tables = {along: Arrays(place, time=_time_along(dataset, along)) for along in dataset.dims}
    for key, variable in dataset.variables.items():
        name, unit = _name_and_unit(key, variable)
        if len(set(variable.dims)) != variable.ndim or variable.ndim not in (1, 2):
            if name != "time" and (known_name(name) or name in VECTORS):
                raise InputError(
                    f"{place}: {name} does not lie along a time. Give it one, even for one value."
                )
            continue
        along, *rest = sorted(variable.dims, key=lambda dim: (not tables[dim].time, -dataset.sizes[dim]))
        values = variable.transpose(along, ...).values
        if not rest:
            _add(tables[along], key, values, unit)
        elif values.shape[1] <= MOST_NUMBERED:
            for column, own in zip(_columns_of(dataset, name, rest[0], place), values.T, strict=True):
                _add(tables[along], column, own, unit)
    yield from tables.values()
