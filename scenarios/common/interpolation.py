"""The table look-up that the simulator and the reconstruction both use."""

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


@kernel
def locate(axis: Array, value: float) -> tuple[int, float]:
    """The cell of a rising axis that holds `value`, and the fraction across it. Holds at the ends."""
    low, high = 0, len(axis) - 1
    if value <= axis[low]:
        return low, 0.0
    if value >= axis[high]:
        return high - 1, 1.0
    while high - low > 1:
        middle = (low + high) // 2
        if axis[middle] <= value:
            low = middle
        else:
            high = middle
    return low, (value - axis[low]) / (axis[high] - axis[low])


@kernel
def blend(
    values: Array, first: tuple[int, float], second: tuple[int, float], third: tuple[int, float], column: int
) -> float:
    """Trilinear interpolation of `values[:, :, :, column]` in the cells that `locate` found."""
    i, u = first
    j, v = second
    k, w = third
    total = 0.0
    for di in range(2):
        for dj in range(2):
            weight = (u if di else 1.0 - u) * (v if dj else 1.0 - v)
            near, far = values[i + di, j + dj, k, column], values[i + di, j + dj, k + 1, column]
            total += weight * (near + w * (far - near))
    return total


@kernel
def look_up(axes: tuple[Array, Array, Array], values: Array, points: Array, column: int, out: Array) -> None:
    """Interpolate one column of a table at `points`, which has a row for each of the three axes."""
    for n in range(len(out)):
        first, second = locate(axes[0], points[0, n]), locate(axes[1], points[1, n])
        out[n] = blend(values, first, second, locate(axes[2], points[2, n]), column)
