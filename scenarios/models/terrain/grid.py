"""Values on an even grid of latitude and longitude, read by cubic convolution (Keys 1981).

That passes through the grid's values with a continuous slope, which a filter's Jacobian needs.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


class Grid(NamedTuple):
    """`values[i, j]` lies at `south + i latitude_step` and `west + j longitude_step`, in rad."""

    south: float
    latitude_step: float
    west: float
    longitude_step: float
    values: NDArray[np.float32]  # NaN where there is none

    def extent(self) -> str:
        rows, columns = self.values.shape
        south, north = (math.degrees(self.south + row * self.latitude_step) for row in (-0.5, rows - 0.5))
        west, east = (
            math.degrees(self.west + column * self.longitude_step) for column in (-0.5, columns - 0.5)
        )
        return f"{south:.3f} to {north:.3f} degrees north, and {west:.3f} to {east:.3f} east"


NO_GRID = Grid(0.0, 1.0, 0.0, 1.0, np.zeros((0, 0), dtype=np.float32))


@kernel
def _weight(offset: int, fraction: float) -> float:
    distance = abs(offset - fraction)
    if distance < 1.0:
        return 1.0 + distance * distance * (1.5 * distance - 2.5)
    return 2.0 - distance * (4.0 - distance * (2.5 - 0.5 * distance))


@kernel
def value_at(grid: Grid, latitude: float, longitude: float, held: bool) -> float:
    """Beyond the grid's outer cells it is NaN, or with `held`, the value at the edge."""
    rows, columns = grid.values.shape
    if not math.isfinite(latitude + longitude):
        return math.nan
    middle = grid.west + 0.5 * (columns - 1) * grid.longitude_step
    row = (latitude - grid.south) / grid.latitude_step
    column = 0.5 * (columns - 1) + ((longitude - middle + math.pi) % math.tau - math.pi) / grid.longitude_step
    around = round(math.tau / grid.longitude_step)  # columns in a whole circle
    if not (held or (-0.5 <= row <= rows - 0.5 and (columns >= around or -0.5 <= column <= columns - 0.5))):
        return math.nan
    row = min(max(row, 0.0), rows - 1.0)
    column = column if columns >= around else min(max(column, 0.0), columns - 1.0)
    i, j, total = math.floor(row), math.floor(column), 0.0
    for di in range(-1, 3):
        for dj in range(-1, 3):
            own = (j + dj) % around if columns >= around else min(max(j + dj, 0), columns - 1)
            weight = _weight(di, row - i) * _weight(dj, column - j)
            total += weight * grid.values[min(max(i + di, 0), rows - 1), own]
    return total


@kernel
def _values_below(grid: Grid, position: Array, out: Array) -> None:
    for k in range(len(out)):
        x, y, z = position[k, 0], position[k, 1], position[k, 2]
        out[k] = value_at(grid, math.atan2(z, math.hypot(x, y)), math.atan2(y, x), False)


def values_below(grid: Grid, position: Array) -> Array:
    """Below planet-fixed points, and NaN off the grid."""
    out = np.empty(position.shape[:-1])
    _values_below(grid, np.ascontiguousarray(position).reshape(-1, 3), out.reshape(-1))
    return out
