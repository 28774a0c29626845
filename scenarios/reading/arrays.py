"""Tables that already hold numbers: pandas, xarray, netCDF and the archives' products."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from scenarios.constants import Array
from scenarios.errors import InputError
from scenarios.limits import MOST_COLUMNS, MOST_ROWS
from scenarios.tables import Table, number_in
from scenarios.units import plain_unit, split_heading

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

VECTOR_NAMES = {"acceleration": "accel", "angular_rate": "gyro", "port_pressure": "port"}


@dataclass
class Arrays:
    """As a text `Table` does, it makes numbers of a column only when it is asked to."""

    place: str
    headings: list[tuple[str, str]] = field(default_factory=list)
    columns: list[NDArray[Any]] = field(default_factory=list)
    decimal_comma = False

    def add(self, heading: object, values: NDArray[Any], unit: object = "") -> None:
        if len(values) > MOST_ROWS or len(self.columns) >= MOST_COLUMNS:
            raise InputError(
                f"{self.place}: over {MOST_ROWS:,} rows or {MOST_COLUMNS} columns. Cut it to what is needed."
            )
        name, own = split_heading(str(heading))
        self.headings.append((name, own or plain_unit(str(unit)[:200])))
        self.columns.append(values)

    def where(self, row: int) -> str:
        return f"row {row + 1}"

    def cells(self, index: int) -> list[str]:
        """A float has the fewest digits that stand for it, which are those that it was written with."""
        values = self.columns[index]
        if values.dtype.kind == "M":
            return [str(cell) for cell in np.datetime_as_string(values.astype("datetime64[ns]")).tolist()]
        cells = (
            cell.decode(errors="replace") if isinstance(cell, bytes) else cell for cell in values.tolist()
        )
        return ["" if cell is None else str(cell) for cell in cells]

    def numbers(self, index: int, *, gaps: bool = True) -> Array:
        values, name = self.columns[index], self.headings[index][0]
        numbers = values.astype(float) if values.dtype.kind in "fiub" else np.full(len(values), np.inf)
        if len(rows := np.flatnonzero(np.isinf(numbers) if gaps else ~np.isfinite(numbers))):
            cells = self.cells(index)
            for row in rows.tolist():
                numbers[row] = number_in(cells[row], f"{self.place} {self.where(row)}: {name}", gaps=gaps)
        return np.asarray(numbers, dtype=float)


Source = Table | Arrays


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
    columns = list(frame.items())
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


def _parts(dataset: "xr.Dataset", name: str, across: Any) -> list[str]:
    """What tells a vector's columns apart: its coordinate's words, or else x, y, z or 1, 2, 3 and so on."""
    if across in dataset.coords and dataset[across].dtype.kind in "UOS":
        return [str(label) for label in dataset[across].values.astype(str)]
    count = dataset.sizes[across]
    return list("xyz") if count == 3 and name != "port" else [str(n + 1) for n in range(count)]


def from_dataset(dataset: "xr.Dataset", place: str) -> Iterator[Arrays]:
    """A table for each dimension that has a variable of its own along it."""
    for along in dataset.dims:
        table = Arrays(place)
        for key, variable in dataset.variables.items():
            if along not in variable.dims or variable.ndim > 2 or len(set(variable.dims)) < variable.ndim:
                continue
            unit, values = variable.attrs.get("units", ""), variable.transpose(along, ...).values
            if variable.ndim == 1:
                timing = key == along and "time" in str(key).lower()
                _add(table, "time" if timing else key, values, unit or split_heading(str(key))[1])
            elif values.shape[1] <= min(len(values), 64):
                name, own = split_heading(str(key))
                name, (across,) = VECTOR_NAMES.get(name, name), set(variable.dims) - {along}
                for part, column in zip(_parts(dataset, name, across), values.T, strict=True):
                    _add(table, f"{name}_{part}", column, own or unit)
        yield table
