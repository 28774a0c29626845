"""A table that already holds numbers, as pandas, xarray and the archives' readers give it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.common.limits import MOST_COLUMNS, MOST_ROWS
from scenarios.common.units import plain_unit, split_heading
from scenarios.tables.delimited import Table, number_in


@dataclass
class Arrays:
    """Columns as arrays. As in a text `Table`, a column is converted to numbers only when it is asked for."""

    place: str
    headings: list[tuple[str, str]] = field(default_factory=list)
    columns: list[NDArray[Any]] = field(default_factory=list)
    time: str = ""  # the column that is known to be the time, whatever its name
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
