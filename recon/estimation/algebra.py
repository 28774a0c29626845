"""The filters' linear algebra, on the sparse structure of `Links` and `Blocks`. Nothing here allocates.

With G the links and J the motion's Jacobian, the transition matrix is Phi = [J G; 0 blocks].
"""

from recon.estimation.layout import MOVED, POINT, Blocks, Links
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


@kernel
def point_of(links: Links, k: int, state: Array, point: Array) -> None:
    for row in range(POINT):
        point[row] = links.offset[k, row]
    for link in range(len(links.row)):
        point[links.row[link]] += links.weight[k, link] * state[links.column[link]]


@kernel
def gather(links: Links, k: int, matrix: Array, out: Array) -> None:
    """out = G matrix, for as many parts of the point as `out` has rows."""
    for row in range(out.shape[0]):
        for j in range(out.shape[1]):
            out[row, j] = 0.0
    for link in range(len(links.row)):
        row, column, weight = links.row[link], links.column[link], links.weight[k, link]
        if row < len(out) and weight != 0.0:
            for j in range(out.shape[1]):
                out[row, j] += weight * matrix[column, j]


@kernel
def point_covariance(links: Links, k: int, gathered: Array, out: Array) -> None:
    """out = (G P) G'"""
    for i in range(len(out)):
        for j in range(len(out)):
            out[i, j] = 0.0
        for link in range(len(links.row)):
            if links.row[link] < len(out):
                out[i, links.row[link]] += gathered[i, links.column[link]] * links.weight[k, link]


@kernel
def through_blocks(blocks: Blocks, k: int, transposed: bool, matrix: Array, work: Array) -> None:
    width = matrix.shape[1]
    for block in range(len(blocks.first)):
        first, size, place = blocks.first[block], blocks.size[block], blocks.place[block]
        for i in range(size):
            for j in range(width):
                work[i, j] = matrix[first + i, j]
                matrix[first + i, j] = 0.0
        for i in range(size):
            for n in range(size):
                factor = blocks.carry[k, place + (n * size + i if transposed else i * size + n)]
                if factor != 0.0:
                    for j in range(width):
                        matrix[first + i, j] += factor * work[n, j]


@kernel
def push(links: Links, blocks: Blocks, k: int, jacobian: Array, matrix: Array, work: Array) -> None:
    """matrix = Phi matrix. `work` has `POINT` rows as wide as the matrix."""
    gather(links, k, matrix, work)
    for i in range(MOVED):
        for j in range(matrix.shape[1]):
            matrix[i, j] = 0.0
        for n in range(POINT):
            factor = jacobian[i, n]
            if factor != 0.0:
                for j in range(matrix.shape[1]):
                    matrix[i, j] += factor * work[n, j]
    through_blocks(blocks, k, False, matrix, work)


@kernel
def pull(links: Links, blocks: Blocks, k: int, jacobian: Array, matrix: Array, work: Array) -> None:
    """matrix = Phi' matrix"""
    width = matrix.shape[1]
    through_blocks(blocks, k, True, matrix, work)
    for n in range(POINT):
        for j in range(width):
            work[n, j] = 0.0
    for i in range(MOVED):
        for n in range(POINT):
            factor = jacobian[i, n]
            if factor != 0.0:
                for j in range(width):
                    work[n, j] += factor * matrix[i, j]
        for j in range(width):
            matrix[i, j] = 0.0
    for link in range(len(links.row)):
        row, column, weight = links.row[link], links.column[link], links.weight[k, link]
        if weight != 0.0:
            for j in range(width):
                matrix[column, j] += weight * work[row, j]


@kernel
def transpose(matrix: Array) -> None:
    for i in range(len(matrix)):
        for j in range(i):
            matrix[i, j], matrix[j, i] = matrix[j, i], matrix[i, j]


@kernel
def add_noise(blocks: Blocks, k: int, moved_noise: Array, covariance: Array) -> None:
    """Add the step's process noise Q."""
    for i in range(MOVED):
        for j in range(MOVED):
            covariance[i, j] += moved_noise[i, j]
    for block in range(len(blocks.first)):
        first, size, place = blocks.first[block], blocks.size[block], blocks.place[block]
        for i in range(size):
            for j in range(size):
                covariance[first + i, first + j] += blocks.shake[k, place + i * size + j]


@kernel
def symmetrise_moved(matrix: Array) -> None:
    """Rounding differs between the two triangles where the motion has mixed rows. Take one for both."""
    for i in range(MOVED):
        for j in range(i + 1, len(matrix)):
            matrix[j, i] = matrix[i, j]


@kernel
def times(matrix: Array, vector: Array, out: Array) -> None:
    """out = matrix' vector, which is quick for a sparse vector."""
    for j in range(len(out)):
        out[j] = 0.0
    for i in range(len(vector)):
        factor = vector[i]
        if factor != 0.0:
            for j in range(len(out)):
                out[j] += factor * matrix[i, j]


@kernel
def inner(left: Array, right: Array) -> float:
    total = 0.0
    for i in range(len(left)):
        total += left[i] * right[i]
    return total


@kernel
def subtract_both_ways(matrix: Array, left: Array, right: Array) -> None:
    """matrix -= left right' + right left', which keeps a symmetric matrix exactly so."""
    for i in range(len(matrix)):
        a, b = left[i], right[i]
        for j in range(len(matrix)):
            matrix[i, j] -= a * right[j] + b * left[j]


@kernel
def joseph(covariance: Array, gain: Array, cross: Array, variance: float, work: Array) -> None:
    """P = (I - K h') P (I - K h')' + K R K', multiplied out for one measurement. It holds for any gain.

    `cross` is P h, and `variance` is h' P h + R.
    """
    for i in range(len(gain)):
        work[i] = cross[i] - 0.5 * variance * gain[i]
    subtract_both_ways(covariance, gain, work)
