"""The rows of a table that its key `where` chooses."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from unicodedata import normalize

import numpy as np

from scenarios.common.constants import Array, Indices
from scenarios.common.errors import InputError
from scenarios.tables.arrays import Arrays, Source
from scenarios.tables.delimited import NUMBER, number_in, plain_number

SHOWN = 8  # of a column's values, in a message


class Selection(Arrays):
    """Some rows of another table. A message names a row by its place in the whole one."""

    def __init__(self, whole: Source, rows: Indices) -> None:
        super().__init__(whole.place, whole.headings)
        self.whole, self.rows, self.decimal_comma = whole, rows, whole.decimal_comma

    def where(self, row: int) -> str:
        return self.whole.where(int(self.rows[row]))

    def cells(self, index: int) -> list[str]:
        cells = self.whole.cells(index)
        return [cells[row] for row in self.rows.tolist()]

    def numbers(self, index: int, *, gaps: bool = True) -> Array:
        with suppress(InputError):  # the other rows may hold anything
            return self.whole.numbers(index, gaps=gaps)[self.rows]
        name, comma = self.headings[index][0], self.decimal_comma
        return np.array(
            [
                number_in(cell, f"{self.place} {self.where(row)}: {name}", decimal_comma=comma, gaps=gaps)
                for row, cell in enumerate(self.cells(index))
            ]
        )


def _meaning(cell: str, decimal_comma: bool = False) -> float | str:
    """The cells 0, 00 and 0.0 have one meaning, and so have IMU0 and imu0."""
    number = plain_number(cell, decimal_comma)
    return float(number) if NUMBER.fullmatch(number) else normalize("NFKC", cell).strip().casefold()


def selected(source: Source, wanted: Mapping[int, Sequence[str]]) -> Selection:
    """The rows in which each of these columns has one of its wanted values."""
    kept: np.ndarray | bool = True
    for index, values in wanted.items():
        cells, meanings = source.cells(index), {_meaning(value) for value in values}
        matches = {cell: _meaning(cell, source.decimal_comma) in meanings for cell in dict.fromkeys(cells)}
        if not np.any(kept := kept & np.array([matches[cell] for cell in cells], dtype=bool)):
            held = ", ".join(f"'{cell.strip():.20}'" for cell in list(matches)[:SHOWN])
            raise InputError(
                f"{source.place}: `where` leaves no row, once '{source.headings[index][0]}' must be "
                f"{' or '.join(values):.80}. That column has {held}{', ...' * (len(matches) > SHOWN)}. "
                f"Correct it."
            )
    return Selection(source, np.flatnonzero(kept))
