"""Linear propagation of the errors of position, velocity and attitude along a trajectory.

    dr'  = dv
    dv'  = G dr - 2 Omega x dv
    phi' = -Omega x phi

dr, dv and phi are the errors of position, velocity and attitude in planet-fixed axes, G is the gravity
gradient, and Omega the planet's rotation. Each method adds its own terms, to give x' = A x + u. Over a
step h:

    F   = I + A h + (A h)^2 / 2                    transition matrix
    x_k = F (x_j + u h / 2) + u h / 2              for each error mode, with its forcing u
    P_k = F (P_j + Q / 2) F^T + Q / 2              for white noise, with process noise Q

j is the node before k, counted from the entry. P is exact at each node, but later stages receive it as if it
were fully correlated in time.
"""

from collections.abc import Mapping

import numpy as np

from recon.common.entry import EntryState
from recon.common.grid import Grid
from recon.common.omitted_gravity import gravity_error
from recon.common.planet import GravityField, gravity_gradient, skew
from recon.common.uncertain import Errors, Uncertain, error
from scenarios.common.constants import Array, Indices
from scenarios.common.kernels import kernel

POSITION, VELOCITY, ATTITUDE = slice(0, 3), slice(3, 6), slice(6, 9)
GRAVITY_MODES = 9


def error_dynamics(field: GravityField, position: Array, size: int) -> Array:
    """The part of d(error)/dt = A error that every method shares. `size` is 6, or 9 with the attitude."""
    dynamics = np.zeros((len(position), size, size))
    omega_cross = skew(np.array([0.0, 0.0, field.rotation]))
    dynamics[:, POSITION, VELOCITY] = np.eye(3)
    dynamics[:, VELOCITY, POSITION] = gravity_gradient(field, position)
    dynamics[:, VELOCITY, VELOCITY] = -2.0 * omega_cross
    if size == 9:
        dynamics[:, ATTITUDE, ATTITUDE] = -omega_cross
    return dynamics


@kernel
def _propagate_modes(
    transition: Array, order: Indices, parent: Indices, forcing: Array, first: int, errors: Array
) -> None:
    """Fill `errors[mode, node]`. `forcing` acts on three states from `first`, half at each end of a step."""
    size = transition.shape[1]
    before = np.empty(size)
    for mode in range(len(errors)):
        for k in order:
            for i in range(size):
                before[i] = errors[mode, parent[k], i]
            for i in range(3):
                before[first + i] += 0.5 * forcing[mode, k, i]
            for i in range(size):
                total = 0.0
                for j in range(size):
                    total += transition[k, i, j] * before[j]
                errors[mode, k, i] = total
            for i in range(3):
                errors[mode, k, first + i] += 0.5 * forcing[mode, k, i]


@kernel
def _propagate_covariance(
    transition: Array, order: Indices, parent: Indices, process_noise: Array, covariance: Array
) -> None:
    size = transition.shape[1]
    half = np.empty((size, size))
    for k in order:
        for i in range(size):
            for j in range(size):
                total = 0.0
                for n in range(size):
                    total += transition[k, i, n] * (
                        covariance[parent[k], n, j] + 0.5 * process_noise[k, n, j]
                    )
                half[i, j] = total
        for i in range(size):
            for j in range(size):
                total = 0.5 * process_noise[k, i, j]
                for n in range(size):
                    total += half[i, n] * transition[k, j, n]
                covariance[k, i, j] = total


@kernel
def covariance_modes(covariance: Array) -> Array:
    """Error modes `[mode, node, state]` from each node's Cholesky factor, as if fully correlated in time.

    A covariance may be singular: a state that depends linearly on earlier ones gets no mode of its own.
    """
    count, size = covariance.shape[:2]
    modes = np.zeros((size, count, size))
    for k in range(count):
        for j in range(size):
            pivot = 0.0
            for i in range(j, size):
                remainder = covariance[k, i, j]
                for n in range(j):
                    remainder -= modes[n, k, i] * modes[n, k, j]
                if i == j:
                    if remainder <= 1e-10 * covariance[k, j, j] or remainder <= 1e-200:
                        break
                    pivot = np.sqrt(remainder)
                modes[j, k, i] = remainder / pivot
    return modes


def propagate(
    field: GravityField,
    grid: Grid,
    dynamics: Array,
    start: EntryState,
    position: Array,
    forcing: Mapping[int, Errors],
    process_noise: Mapping[str, Array],
) -> Uncertain:
    """The error state at each node: zero, with its error modes.

    `dynamics` is A on each step. `forcing[n]` holds the modes of u on states n to n + 2, by source.
    `process_noise` holds each step's Q, by source. The omitted gravity is added here, along `position`.
    """
    count, size = dynamics.shape[:2]
    scaled = dynamics * grid.step[:, None, None]
    transition = np.eye(size) + scaled + 0.5 * scaled @ scaled
    initial = {"entry state": np.pad(start.modes, ((0, 0), (0, size - 6)))}
    if size == 9:
        initial["entry attitude"] = start.attitude_sigma * np.eye(9)[ATTITUDE]
    if start.time_sigma:
        initial["entry time"] = start.time_sigma * start.rates(field)[None, :size]

    state = Uncertain(np.zeros((count, size)))
    for source, modes in initial.items():
        errors = np.repeat(modes[:, None], count, axis=1)
        _propagate_modes(transition, grid.order, grid.parent, np.zeros((len(modes), count, 3)), 0, errors)
        state += error(source, errors)
    omitted = gravity_error(field, grid.halfway(grid.time), grid.halfway(position), GRAVITY_MODES)
    for first, sources in (*forcing.items(), (VELOCITY.start, omitted.errors)):
        for source, modes in sources.items():
            impulse = np.ascontiguousarray(
                np.broadcast_to(modes, (len(modes), count, 3)) * grid.step[:, None]
            )
            errors = np.zeros((len(modes), count, size))
            _propagate_modes(transition, grid.order, grid.parent, impulse, first, errors)
            state += error(source, errors)
    for source, added in process_noise.items():
        if added.any():
            covariance = np.zeros_like(added)
            _propagate_covariance(transition, grid.order, grid.parent, added, covariance)
            state += error(source, covariance_modes(covariance))
    return state
