"""Two sensors whose rows alternate in one table, which must not be read as one sensor.

Each has its own bias and scale factor. So one sensor's rows lie above the mean of their two neighbours, and
the other's below. A sign test finds that, for the rows of each value of a column that may name the sensor.
"""

from collections.abc import Iterator

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.records.catalogue import QUANTITIES
from scenarios.records.columns.quantities import Columns

FEWEST, TESTED = 100, 20_000  # rows
MOST_SENSORS, MOST_TRIED = 8, 40  # values of a column, and columns
ONE_SIDED = 0.8  # of one sensor's rows. Among 50, chance gives that once in 40,000 times
ALTERNATING = 0.9  # of the rows. White noise alone changes sides in 0.73 of them


def _sides(data: dict[str, Array], rows: slice) -> Iterator[Array]:
    """For each channel, whether each inner row is above (1) or below (-1) the mean of its neighbours."""
    for name, values in data.items():
        if QUANTITIES[name].kind == "measurement":
            for channel in values[rows].reshape(len(values[rows]), -1).T:
                yield np.nan_to_num(-np.sign(np.diff(channel, 2)))


def _one_sided(side: Array) -> bool:
    decided = side[side != 0.0]
    return len(decided) >= max(FEWEST, 0.5 * len(side)) and abs(decided.mean()) > 2.0 * ONE_SIDED - 1.0


def check_one_sensor(columns: Columns, time: Array, data: dict[str, Array]) -> None:
    source, first = columns.source, max((len(time) - TESTED) // 2, 0)
    if len(time) < 2 * FEWEST or columns.reading.where:
        return
    rows = slice(first, first + TESTED)
    sides = list(_sides(data, rows))
    for index in columns.unused[:MOST_TRIED]:
        if len(set(cells := source.cells(index)[rows])) > MOST_SENSORS:
            continue
        names, group = np.unique(cells, return_inverse=True)
        if np.mean(np.diff(group) != 0) > 0.5 and any(
            _one_sided(side[group[1:-1] == n]) for side in sides for n in range(len(names))
        ):
            name, values = source.headings[index][0], [f'"{own.strip():.20}"' for own in names.tolist()]
            raise InputError(
                f"{source.place}: its rows take turns between {name} = {' and '.join(values)}, and their "
                f"values differ as two sensors' do. Choose one in [record], as in where = {{ {name} = "
                f"{values[0]} }}, or list the file once for each under [record.tables.NAME]."
            )
    steps = np.diff(time[rows])
    paired = np.mean((steps[1:] > 2.0 * steps[:-1]) | (steps[:-1] > 2.0 * steps[1:])) > ALTERNATING
    if paired and any(np.mean(side[1:] * side[:-1] < 0.0) > ALTERNATING for side in sides):
        raise InputError(
            f"{source.place}: its rows come in pairs, whose values differ as two sensors' do. Give each "
            f"sensor a table of its own, under [record.tables.NAME]."
        )
