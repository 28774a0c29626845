"""A table that already holds numbers, as pandas, xarray and the archives' readers give it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.common.limits import MOST_COLUMNS, MOST_ROWS
from scenarios.common.units import plain_unit, split_heading
from scenarios.tables.dates import with_iso_dates
from scenarios.tables.delimited import Table, numbers_in


class Variable(NamedTuple):
    """A named array of a MATLAB or HDF5 file, whose dimensions have no names."""

    values: NDArray[Any]
    attrs: dict[str, Any]


Groups = dict[str, dict[str, Variable]]  # by path, where the file's top is ""


@dataclass
class Arrays:
    """Columns as arrays. As in a text `Table`, a column is converted to numbers only when it is asked for."""

    place: str
    headings: list[tuple[str, str]] = field(default_factory=list)
    columns: list[NDArray[Any]] = field(default_factory=list)
    time: str = ""  # the column that is known to be the time, whatever its name
    part: str = ""  # the group, struct or table, in a file that has several
    refusals: dict[int, str] = field(default_factory=dict)  # why a column cannot be used, by its index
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

    def _column(self, index: int) -> NDArray[Any]:
        if index in self.refusals:
            raise InputError(self.refusals[index])
        return self.columns[index]

    def cells(self, index: int) -> list[str]:
        """A float has the fewest digits that stand for it, which are those that it was written with."""
        values = self._column(index)
        if values.dtype.kind == "M":
            return [str(cell) for cell in np.datetime_as_string(values.astype("datetime64[ns]")).tolist()]
        cells = (
            cell.decode(errors="replace") if isinstance(cell, bytes) else cell for cell in values.tolist()
        )
        return with_iso_dates(["" if cell is None else str(cell) for cell in cells])

    def numbers(self, index: int, *, gaps: bool = True) -> Array:
        values, name = self._column(index), self.headings[index][0]
        if values.dtype.kind in "fiub":
            with np.errstate(invalid="ignore", over="ignore"):  # a signalling NaN, or a long double
                numbers = values.astype(float)
            if (finite := np.isfinite(numbers)).all() or gaps:
                return np.where(finite, numbers, np.nan)
        return numbers_in(
            self.cells(index),
            lambda row: f"{self.place} {self.where(row)}: {name}",
            decimal_comma=False,
            gaps=gaps,
        )


Source = Table | Arrays
