"""IMU preintegration: the increments of attitude, velocity and position over each step of a grid.

The integration runs at the IMU's full rate. Over each interval h between the signals' edges:

    angle    = w h + (w x w') h^3 / 12                                                    (coning)
    velocity = f h + (w x f) h^2 / 2 + w x (w x f) h^3 / 6 + (w x f' + f x w') h^3 / 12   (sculling)
    position = f h^2 / 2 + (w x f - f' / 2) h^3 / 6

w is the mean angular rate and f the mean specific force, in body axes. w' and f' are their time derivatives.
Assumes that both are linear in time within an interval. The series are kept to third order in h.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.common.grid import Grid
from recon.common.vectors import (
    IDENTITY,
    ZERO,
    Vector,
    combine,
    compose,
    cross,
    from_rotation_vector,
    put,
    rotate,
    vector,
)
from recon.conditioning.signals.signal import Signal
from scenarios.common.constants import Array, Indices
from scenarios.common.kernels import kernel


class Increments(NamedTuple):
    """A row for each step, in the body axes at the step's start, held still in inertial space."""

    turn: Array  # the body's rotation over the step, as a quaternion
    velocity: Array  # the integral of the specific force
    position: Array  # its double integral


class _PiecewiseLinear(NamedTuple):
    """A signal's arrays, and for each step of the grid how many of its edges lie below the step's start."""

    edges: Array
    mean: Array
    slope: Array
    below: Indices


def _piecewise_linear(signal: Signal | None, start: Array) -> _PiecewiseLinear:
    if signal is None:
        return _PiecewiseLinear(
            np.empty(0), np.empty((0, 3)), np.empty((0, 3)), np.zeros(len(start), dtype=np.intp)
        )
    return _PiecewiseLinear(signal.edges, signal.mean, signal.slope, np.searchsorted(signal.edges, start))


@kernel
def _next_edge(edges: Array, below: int, direction: int) -> float:
    """The next edge in the `direction` of integration (1 or -1), times that direction."""
    n = below if direction > 0 else below - 1
    return float(direction * edges[n]) if 0 <= n < len(edges) else math.inf


@kernel
def _value_at(pieces: _PiecewiseLinear, below: int, time: float) -> tuple[Vector, Vector]:
    """The value and its time derivative, which are zero outside the edges."""
    if not 0 < below < len(pieces.edges):
        return ZERO, ZERO
    slope, centre = vector(pieces.slope, below - 1), 0.5 * (pieces.edges[below - 1] + pieces.edges[below])
    return combine(1.0, vector(pieces.mean, below - 1), time - centre, slope), slope


@kernel
def _integrate(
    start: Array, end: Array, force: _PiecewiseLinear, rate: _PiecewiseLinear, out: Increments
) -> None:
    """Accumulate the module's three equations over each step, forward or backward in time."""
    for k in range(len(start)):
        rotation, velocity, position = IDENTITY, ZERO, ZERO
        direction, time = 1 if end[k] >= start[k] else -1, start[k]
        in_force, in_rate = force.below[k], rate.below[k]
        while direction * time < direction * end[k]:
            force_edge, rate_edge = (
                _next_edge(force.edges, in_force, direction),
                _next_edge(rate.edges, in_rate, direction),
            )
            stop = min(force_edge, rate_edge, direction * end[k])
            h = direction * stop - time
            f, f_dot = _value_at(force, in_force, time + 0.5 * h)
            w, w_dot = _value_at(rate, in_rate, time + 0.5 * h)
            time = direction * stop
            in_force += direction * (force_edge == stop)
            in_rate += direction * (rate_edge == stop)

            w_cross_f, second, third = cross(w, f), 0.5 * h * h, h**3 / 6.0
            sculling = combine(1.0, cross(w, f_dot), 1.0, cross(f, w_dot))
            higher = combine(third, cross(w, w_cross_f), 0.5 * third, sculling)
            delta_v = rotate(rotation, combine(1.0, combine(h, f, second, w_cross_f), 1.0, higher))
            delta_r = rotate(rotation, combine(second, f, third, combine(1.0, w_cross_f, -0.5, f_dot)))
            position = combine(1.0, combine(1.0, position, h, velocity), 1.0, delta_r)
            velocity = combine(1.0, velocity, 1.0, delta_v)
            rotation = compose(rotation, from_rotation_vector(combine(h, w, 0.5 * third, cross(w, w_dot))))
        put(out.turn, k, rotation)
        put(out.velocity, k, velocity)
        put(out.position, k, position)


def preintegrate(grid: Grid, force: Signal, rate: Signal | None) -> Increments:
    """With no `rate`, the body is taken not to rotate."""
    start = grid.time[grid.parent]
    out = Increments(np.empty((len(start), 4)), np.empty((len(start), 3)), np.empty((len(start), 3)))
    _integrate(start, grid.time, _piecewise_linear(force, start), _piecewise_linear(rate, start), out)
    return out
