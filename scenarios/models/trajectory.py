"""A user's own trajectory as a table: its columns, and reading them."""

from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from scenarios.common.constants import Array, Mask
from scenarios.common.errors import InputError
from scenarios.common.text import stamp
from scenarios.common.units import plain_name
from scenarios.tables.delimited import Table, read_table

# Each quantity's columns, their dimension, and the unit that they are written in. The first three are needed.
COLUMNS = {
    "position": ([f"position_{axis}" for axis in "xyz"], "length", "m"),
    "velocity": ([f"velocity_{axis}" for axis in "xyz"], "speed", "m/s"),
    "quaternion": ([f"quaternion_{part}" for part in "wxyz"], "number", ""),
    "gravitation": ([f"gravitation_{axis}" for axis in "xyz"], "acceleration", "m/s2"),
    "mass": (["mass"], "mass", "kg"),
    "density": (["density"], "density", "kg/m3"),
    "temperature": (["temperature"], "temperature", "K"),
    "pressure": (["pressure"], "pressure", "Pa"),
    "wind": (["wind_north", "wind_east"], "speed", "m/s"),
}
NEEDED = ("position", "velocity", "quaternion")
POSITIVE = ("mass", "density", "pressure", "temperature")
SEGMENT = "segment"
FEWEST_ROWS = 20
UNIT_LENGTH = 1e-3  # how far a quaternion's length may be from 1


@dataclass(frozen=True)
class TrajectoryTable:
    """In SI units. Each quantity has a row for each time, and a column for each of its `COLUMNS`."""

    path: Path
    time: Array
    quantities: dict[str, Array]
    starts: dict[str, float] | None  # the time of each segment's first row, if the table names them


def _refuse(table: Table, wrong: Mask, text: str) -> None:
    for row in np.flatnonzero(wrong)[:1]:
        raise InputError(f"{table.path} {table.where(row)}: {text}")


def _starts(table: Table, time: Array) -> dict[str, float] | None:
    if SEGMENT not in table:
        return None
    table.require(SEGMENT)
    starts: dict[str, float] = {}
    for cell, when in zip(
        table.cells([name for name, _ in table.headings].index(SEGMENT)), time.tolist(), strict=True
    ):
        if cell.strip():
            starts.setdefault(plain_name(cell), when)
    return starts or None


@lru_cache(2)
def _read(path: Path, _stamp: object) -> TrajectoryTable:
    table = read_table(path, "time")
    time = table.column("time", "time")
    if len(time) < FEWEST_ROWS:
        raise InputError(f"{path}: it has {len(time)} rows. A trajectory needs {FEWEST_ROWS} or more.")
    _refuse(table, np.append(False, np.diff(time) < 0.0), "the time goes back. Sort the rows.")
    quantities = {
        name: np.column_stack([table.column(column, dimension) for column in columns])
        for name, (columns, dimension, _) in COLUMNS.items()
        if name in NEEDED or any(column in table for column in columns)
    }
    if not quantities.keys().isdisjoint(("density", "pressure", "temperature")):
        table.require("density", "temperature")
    for name in quantities.keys() & POSITIVE:
        _refuse(table, quantities[name][:, 0] <= 0.0, f"{name} must be above 0.")
    length = np.linalg.norm(quantities["quaternion"], axis=1)
    _refuse(
        table, np.abs(length - 1.0) > UNIT_LENGTH, "the quaternion's length is not 1. Check its four columns."
    )
    kept = np.diff(time, prepend=-np.inf) > 0.0  # programs write the time of an event twice
    return TrajectoryTable(
        path, time[kept], {name: own[kept] for name, own in quantities.items()}, _starts(table, time)
    )


def read_trajectory(path: str) -> TrajectoryTable:
    """Do not write to the arrays."""
    return _read(Path(path), stamp(Path(path)))
