"""The solvers' linear algebra, on the sparse structure of the model. Nothing here allocates.

With G the state map and J = df/dy the Jacobian of the dynamics, the transition matrix and process noise are

    Phi = | J G               |        Q = | J N J'   0           |
          | 0    Phi_params   |            | 0        Q_params    |

N is the IMU's white noise. The parameters' two matrices are block diagonal (`ParameterProcesses`).
"""

from recon.estimation.state.layout import PHYSICAL, PROPAGATED, ParameterProcesses, StateMap
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


@kernel
def to_physical(state_map: StateMap, k: int, state: Array, physical: Array) -> None:
    """y = offset + G x"""
    for row in range(PHYSICAL):
        physical[row] = state_map.offset[k, row]
    for entry in range(len(state_map.row)):
        physical[state_map.row[entry]] += state_map.weight[k, entry] * state[state_map.column[entry]]


@kernel
def map_rows(state_map: StateMap, k: int, matrix: Array, out: Array) -> None:
    """out = G matrix, for as many elements of the physical vector as `out` has rows."""
    for row in range(out.shape[0]):
        for j in range(out.shape[1]):
            out[row, j] = 0.0
    for entry in range(len(state_map.row)):
        row, column, weight = state_map.row[entry], state_map.column[entry], state_map.weight[k, entry]
        if row < len(out) and weight != 0.0:
            for j in range(out.shape[1]):
                out[row, j] += weight * matrix[column, j]


@kernel
def physical_covariance(state_map: StateMap, k: int, cross_covariance: Array, out: Array) -> None:
    """out = (G P) G'"""
    for i in range(len(out)):
        for j in range(len(out)):
            out[i, j] = 0.0
        for entry in range(len(state_map.row)):
            if state_map.row[entry] < len(out):
                out[i, state_map.row[entry]] += (
                    cross_covariance[i, state_map.column[entry]] * state_map.weight[k, entry]
                )


@kernel
def propagate_parameters(
    processes: ParameterProcesses, k: int, transposed: bool, matrix: Array, work: Array
) -> None:
    """Multiply the parameters' rows of `matrix` by their transition matrix, or by its transpose."""
    width = matrix.shape[1]
    for block in range(len(processes.first)):
        first, size, place = processes.first[block], processes.size[block], processes.place[block]
        for i in range(size):
            for j in range(width):
                work[i, j] = matrix[first + i, j]
                matrix[first + i, j] = 0.0
        for i in range(size):
            for n in range(size):
                factor = processes.transition[k, place + (n * size + i if transposed else i * size + n)]
                if factor != 0.0:
                    for j in range(width):
                        matrix[first + i, j] += factor * work[n, j]


@kernel
def apply_transition(
    state_map: StateMap, processes: ParameterProcesses, k: int, jacobian: Array, matrix: Array, work: Array
) -> None:
    """matrix = Phi matrix. `work` has `PHYSICAL` rows as wide as the matrix."""
    map_rows(state_map, k, matrix, work)
    for i in range(PROPAGATED):
        for j in range(matrix.shape[1]):
            matrix[i, j] = 0.0
        for n in range(PHYSICAL):
            factor = jacobian[i, n]
            if factor != 0.0:
                for j in range(matrix.shape[1]):
                    matrix[i, j] += factor * work[n, j]
    propagate_parameters(processes, k, False, matrix, work)


@kernel
def apply_transposed_transition(
    state_map: StateMap, processes: ParameterProcesses, k: int, jacobian: Array, matrix: Array, work: Array
) -> None:
    """matrix = Phi' matrix"""
    width = matrix.shape[1]
    propagate_parameters(processes, k, True, matrix, work)
    for n in range(PHYSICAL):
        for j in range(width):
            work[n, j] = 0.0
    for i in range(PROPAGATED):
        for n in range(PHYSICAL):
            factor = jacobian[i, n]
            if factor != 0.0:
                for j in range(width):
                    work[n, j] += factor * matrix[i, j]
        for j in range(width):
            matrix[i, j] = 0.0
    for entry in range(len(state_map.row)):
        row, column, weight = state_map.row[entry], state_map.column[entry], state_map.weight[k, entry]
        if weight != 0.0:
            for j in range(width):
                matrix[column, j] += weight * work[row, j]


@kernel
def transpose(matrix: Array) -> None:
    for i in range(len(matrix)):
        for j in range(i):
            matrix[i, j], matrix[j, i] = matrix[j, i], matrix[i, j]


@kernel
def add_process_noise(
    processes: ParameterProcesses, k: int, propagated_noise: Array, covariance: Array
) -> None:
    """P += Q, of which `propagated_noise` is the block J N J'."""
    for i in range(PROPAGATED):
        for j in range(PROPAGATED):
            covariance[i, j] += propagated_noise[i, j]
    for block in range(len(processes.first)):
        first, size, place = processes.first[block], processes.size[block], processes.place[block]
        for i in range(size):
            for j in range(size):
                covariance[first + i, first + j] += processes.process_noise[k, place + i * size + j]


@kernel
def symmetrise_propagated(matrix: Array) -> None:
    """Rounding differs between the two triangles in the propagated rows. Take the upper for both."""
    for i in range(PROPAGATED):
        for j in range(i + 1, len(matrix)):
            matrix[j, i] = matrix[i, j]


@kernel
def transposed_product(matrix: Array, vector: Array, out: Array) -> None:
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
def propagate_covariance(
    state_map: StateMap,
    processes: ParameterProcesses,
    k: int,
    jacobian: Array,
    covariance: Array,
    work: Array,
) -> None:
    """P = Phi P Phi'"""
    apply_transition(state_map, processes, k, jacobian, covariance, work)
    transpose(covariance)
    apply_transition(state_map, processes, k, jacobian, covariance, work)
    symmetrise_propagated(covariance)


@kernel
def joseph_update(covariance: Array, gain: Array, cross: Array, variance: float, work: Array) -> None:
    """P = (I - K H) P (I - K H)' + K R K', for one scalar measurement. It holds for any gain K.

    `cross` is P H' and `variance` is S = H P H' + R. Multiplied out, P -= K u' + u K' with u = P H' - S K /
    2, which keeps P exactly symmetric.
    """
    for i in range(len(gain)):
        work[i] = cross[i] - 0.5 * variance * gain[i]
    subtract_symmetric(covariance, gain, work)


@kernel
def subtract_symmetric(matrix: Array, left: Array, right: Array) -> None:
    """matrix -= left right' + right left'"""
    for i in range(len(left)):
        a, b = left[i], right[i]
        if a != 0.0 or b != 0.0:
            for j in range(len(left)):
                matrix[i, j] -= a * right[j] + b * left[j]
