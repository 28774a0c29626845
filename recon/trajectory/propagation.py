"""Linear errors of position, velocity and attitude along a trajectory."""

from collections.abc import Mapping

import numpy as np

from recon.common.entry import EntryState
from recon.common.grid import Grid
from recon.common.planet import GravityField, gravity_gradient, skew
from recon.common.uncertain import Errors, Uncertain, error
from scenarios.common.constants import Array, Indices
from scenarios.common.kernels import kernel

POSITION, VELOCITY, TILT = slice(0, 3), slice(3, 6), slice(6, 9)


def error_dynamics(field: GravityField, position: Array, size: int) -> Array:
    """The part of d(error)/dt = A error that every method shares. `size` is 6, or 9 with the attitude."""
    dynamics = np.zeros((len(position), size, size))
    spin = skew(np.array([0.0, 0.0, field.rotation]))
    dynamics[:, POSITION, VELOCITY] = np.eye(3)
    dynamics[:, VELOCITY, POSITION] = gravity_gradient(field, position)
    dynamics[:, VELOCITY, VELOCITY] = -2.0 * spin
    if size == 9:
        dynamics[:, TILT, TILT] = -spin
    return dynamics


@kernel
def _carry(transition: Array, order: Indices, parent: Indices, push: Array, part: int, errors: Array) -> None:
    """Fill `errors[mode, node]`. Each step's `push` on three states from `part` comes half at each end."""
    size = transition.shape[1]
    before = np.empty(size)
    for mode in range(len(errors)):
        for k in order:
            for i in range(size):
                before[i] = errors[mode, parent[k], i]
            for i in range(3):
                before[part + i] += 0.5 * push[mode, k, i]
            for i in range(size):
                total = 0.0
                for j in range(size):
                    total += transition[k, i, j] * before[j]
                errors[mode, k, i] = total
            for i in range(3):
                errors[mode, k, part + i] += 0.5 * push[mode, k, i]


@kernel
def _spread(transition: Array, order: Indices, parent: Indices, noise: Array, covariance: Array) -> None:
    size = transition.shape[1]
    half = np.empty((size, size))
    for k in order:
        for i in range(size):
            for j in range(size):
                total = 0.0
                for n in range(size):
                    total += transition[k, i, n] * (covariance[parent[k], n, j] + 0.5 * noise[k, n, j])
                half[i, j] = total
        for i in range(size):
            for j in range(size):
                total = 0.5 * noise[k, i, j]
                for n in range(size):
                    total += half[i, n] * transition[k, j, n]
                covariance[k, i, j] = total


@kernel
def covariance_modes(covariance: Array) -> Array:
    """`[mode, node, state]` from Cholesky factors. Exact at each node, and as if fully correlated in time.

    A covariance may be singular: a state that those before it explain gets no mode of its own.
    """
    count, size = covariance.shape[:2]
    modes = np.zeros((size, count, size))
    for k in range(count):
        for j in range(size):
            pivot = 0.0
            for i in range(j, size):
                left = covariance[k, i, j]
                for n in range(j):
                    left -= modes[n, k, i] * modes[n, k, j]
                if i == j:
                    if left <= 1e-10 * covariance[k, j, j] or left <= 1e-200:
                        break
                    pivot = np.sqrt(left)
                modes[j, k, i] = left / pivot
    return modes


def propagate(
    grid: Grid, dynamics: Array, start: EntryState, pushes: Mapping[int, Errors], noise: Mapping[str, Array]
) -> Uncertain:
    """Zero, with the errors of the state at each node.

    `pushes[first state]` are the modes of error in the rate of change of three states, during each step.
    `noise` is the covariance that each step adds. Its history is kept as a covariance, not as modes.
    """
    count, size = dynamics.shape[:2]
    scaled = dynamics * grid.step[:, None, None]
    transition = np.eye(size) + scaled + 0.5 * scaled @ scaled
    initial = {"entry state": np.pad(start.modes, ((0, 0), (0, size - 6)))}
    if size == 9:
        initial["entry attitude"] = start.attitude_sigma * np.eye(9)[TILT]

    state = Uncertain(np.zeros((count, size)))
    for source, modes in initial.items():
        errors = np.repeat(modes[:, None], count, axis=1)
        _carry(transition, grid.order, grid.parent, np.zeros((len(modes), count, 3)), 0, errors)
        state += error(source, errors)
    for part, sources in pushes.items():
        for source, modes in sources.items():
            push = np.ascontiguousarray(np.broadcast_to(modes, (len(modes), count, 3)) * grid.step[:, None])
            errors = np.zeros((len(modes), count, size))
            _carry(transition, grid.order, grid.parent, push, part, errors)
            state += error(source, errors)
    for source, added in noise.items():
        if added.any():
            covariance = np.zeros_like(added)
            _spread(transition, grid.order, grid.parent, added, covariance)
            state += error(source, covariance_modes(covariance))
    return state
