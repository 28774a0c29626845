"""Rows of a user's table, arranged on the grid that they span."""

from difflib import get_close_matches

import numpy as np

from scenarios.common.constants import Array, Mask
from scenarios.common.errors import InputError
from scenarios.tables.delimited import Table

SHORT_NAMES = {  # what aerodynamicists write, and the column that it would be
    "mach": ("m", "ma", "m_inf", "mach_number"),
    "knudsen": ("kn", "knudsen_number"),
    "alpha_total": ("alpha", "alpha_t", "aoa", "angle_of_attack", "total_angle_of_attack"),
    "normal_coefficient": ("cn", "c_n"),
    "moment_coefficient": ("cm", "c_m"),
    "damping_coefficient": ("cmq", "c_mq"),
}


def refuse_rows(table: Table, wrong: Mask, reason: str) -> None:
    """Raise at the first of the `wrong` rows."""
    if wrong.any():
        raise InputError(f"{table.path} line {table.lines[wrong.argmax()]}: {reason}")


def refuse_misnamed(table: Table, optional: list[str]) -> None:
    """Refuse a column that was meant as an optional one, and would be passed over in silence."""
    spare = [heading for heading, _ in table.headings if heading not in optional]
    for name in (name for name in optional if name not in table):
        meant = [heading for heading in spare if heading in SHORT_NAMES.get(name, ())]
        for heading in meant or get_close_matches(name, spare, n=1, cutoff=0.9):
            raise InputError(
                f"{table.path}: column '{heading}' would be ignored. Name it '{name}', or remove it."
            )


def _check_axes(table: Table, points: dict[str, Array]) -> None:
    refuse_rows(table, points["mach"] < 0.0, "mach is negative. Correct it.")
    alpha = points["alpha_total"]
    refuse_rows(
        table,
        (alpha < 0.0) | (alpha > np.pi + 1e-4),
        "alpha_total must lie in 0 to 180 degrees. Check its unit, and leave out negative angles.",
    )


def read_grid(table: Table, axes: dict[str, str], columns: list[str]) -> tuple[list[Array], Array]:
    """The axes, and `values[..., column]` on them. `axes` gives each axis's name and dimension.

    `axes` includes `mach` and `alpha_total`. Each line along the first axis may have its own points, and
    is filled in linearly. An axis that is absent, or has one value, comes back with two, along which
    nothing changes.
    """
    refuse_misnamed(table, list(axes))
    count = len(table.rows)
    points = [table.column(name, kind) if name in table else np.zeros(count) for name, kind in axes.items()]
    _check_axes(table, dict(zip(axes, points, strict=True)))
    data = np.column_stack([table.column(name) for name in columns])
    grid, index = zip(*(np.unique(column, return_inverse=True) for column in points), strict=True)
    shape = [len(axis) for axis in grid]
    line = np.ravel_multi_index(index[1:], shape[1:])
    if len(np.unique(line)) < np.prod(shape[1:]):
        names = " and ".join(name for name in list(axes)[1:] if name in table)
        raise InputError(f"{table.path}: some combinations of {names} have no row. Fill the grid.")

    order = np.lexsort((points[0], line))
    repeated = (np.diff(line[order]) == 0) & (np.diff(points[0][order]) == 0.0)
    clashes = np.flatnonzero(repeated & np.any(np.diff(data[order], axis=0) != 0.0, axis=1))
    if len(clashes):
        first, second = (table.lines[row] for row in order[clashes[0] : clashes[0] + 2])
        raise InputError(
            f"{table.path} line {second}: other values for the same point as line {first}. "
            f"Remove one, or check that the axes are named {', '.join(axes)}."
        )
    lines = np.split(order, np.flatnonzero(np.diff(line[order])) + 1)
    filled = [[np.interp(grid[0], points[0][rows], column) for column in data[rows].T] for rows in lines]
    values = np.moveaxis(np.array(filled), -1, 0).reshape(*shape, len(columns))
    for number, size in enumerate(shape):
        values = np.repeat(values, 2 if size == 1 else 1, axis=number)
    return [
        axis if len(axis) > 1 else np.append(axis, axis + 1e-9 * (1.0 + abs(axis))) for axis in grid
    ], values
