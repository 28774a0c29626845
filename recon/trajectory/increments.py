"""The IMU's motion over each step of a grid, integrated at its full rate with coning and sculling."""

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

    turn: Array  # quaternion
    velocity: Array  # the integral of the specific force
    position: Array  # its double integral


class _Lines(NamedTuple):
    """A signal's arrays, and for each step of the grid how many of its edges lie below the step's start."""

    edges: Array
    mean: Array
    slope: Array
    below: Indices


def _lines(signal: Signal | None, start: Array) -> _Lines:
    if signal is None:
        return _Lines(np.empty(0), np.empty((0, 3)), np.empty((0, 3)), np.zeros(len(start), dtype=np.intp))
    return _Lines(signal.edges, signal.mean, signal.slope, np.searchsorted(signal.edges, start))


@kernel
def _ahead(edges: Array, below: int, way: int) -> float:
    """The next edge that way, times the way."""
    n = below if way > 0 else below - 1
    return float(way * edges[n]) if 0 <= n < len(edges) else math.inf


@kernel
def _line_at(lines: _Lines, below: int, time: float) -> tuple[Vector, Vector]:
    """The value and the slope, which are zero outside the edges."""
    if not 0 < below < len(lines.edges):
        return ZERO, ZERO
    slope, centre = vector(lines.slope, below - 1), 0.5 * (lines.edges[below - 1] + lines.edges[below])
    return combine(1.0, vector(lines.mean, below - 1), time - centre, slope), slope


@kernel
def _integrate(start: Array, end: Array, force: _Lines, rate: _Lines, out: Increments) -> None:
    """Between the edges of both signals, h apart, rate w and force f are linear about their means. Then

    angle    = w h + (w x w') h^3 / 12                                              (coning)
    velocity = f h + (w x f) h^2 / 2 + w x (w x f) h^3 / 6 + (w x f' + f x w') h^3 / 12   (sculling)
    """
    for k in range(len(start)):
        turn, velocity, position = IDENTITY, ZERO, ZERO
        way, time = 1 if end[k] >= start[k] else -1, start[k]
        in_force, in_rate = force.below[k], rate.below[k]
        while way * time < way * end[k]:
            force_edge, rate_edge = _ahead(force.edges, in_force, way), _ahead(rate.edges, in_rate, way)
            reach = min(force_edge, rate_edge, way * end[k])
            h = way * reach - time
            f, f_slope = _line_at(force, in_force, time + 0.5 * h)
            w, w_slope = _line_at(rate, in_rate, time + 0.5 * h)
            time = way * reach
            in_force += way * (force_edge == reach)
            in_rate += way * (rate_edge == reach)

            swept, second, third = cross(w, f), 0.5 * h * h, h**3 / 6.0
            sculling = combine(1.0, cross(w, f_slope), 1.0, cross(f, w_slope))
            higher = combine(third, cross(w, swept), 0.5 * third, sculling)
            delta_v = rotate(turn, combine(1.0, combine(h, f, second, swept), 1.0, higher))
            delta_r = rotate(turn, combine(second, f, third, combine(1.0, swept, -0.5, f_slope)))
            position = combine(1.0, combine(1.0, position, h, velocity), 1.0, delta_r)
            velocity = combine(1.0, velocity, 1.0, delta_v)
            turn = compose(turn, from_rotation_vector(combine(h, w, 0.5 * third, cross(w, w_slope))))
        put(out.turn, k, turn)
        put(out.velocity, k, velocity)
        put(out.position, k, position)


def preintegrate(grid: Grid, force: Signal, rate: Signal | None) -> Increments:
    """With no rate, the body axes are taken as still."""
    start = grid.time[grid.parent]
    out = Increments(np.empty((len(start), 4)), np.empty((len(start), 3)), np.empty((len(start), 3)))
    _integrate(start, grid.time, _lines(force, start), _lines(rate, start), out)
    return out
