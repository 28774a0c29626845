"""The IMU's motion over each step of a grid, integrated at its full rate with coning and sculling."""

from typing import NamedTuple

import numpy as np

from recon.conditioning.signal import Signal
from recon.trajectory.grid import Grid
from recon.vectors import NO_TURN, ZERO, compose, cross, mix, put, stretch, turn_by, turned, vector
from scenarios.constants import Array, Indices
from scenarios.kernels import kernel


class Increments(NamedTuple):
    """A row for each step, in the body axes at the step's start, held still in inertial space."""

    turn: Array  # quaternion
    velocity: Array  # the integral of the specific force
    position: Array  # its double integral


@kernel
def _integrate(
    width: Array,
    force: tuple[Array, Array],
    rate: tuple[Array, Array],
    begin: Indices,
    end: Indices,
    out: Increments,
) -> None:
    """Within a short interval h, rate w and force f are linear in time about their means. Then

    angle    = w h + (w x w') h^3 / 12                                              (coning)
    velocity = f h + (w x f) h^2 / 2 + w x (w x f) h^3 / 6 + (w x f' + f x w') h^3 / 12   (sculling)
    """
    for k in range(len(begin)):
        turn, velocity, position = NO_TURN, ZERO, ZERO
        way = 1 if end[k] >= begin[k] else -1
        for edge in range(begin[k], end[k], way):
            n = edge if way > 0 else edge - 1
            h = way * width[n]
            f, f_slope, w, w_slope = (
                vector(force[0], n),
                vector(force[1], n),
                vector(rate[0], n),
                vector(rate[1], n),
            )
            swept = cross(w, f)
            sculling = mix(1.0, cross(w, f_slope), 1.0, cross(f, w_slope))
            higher = mix(h**3 / 6.0, cross(w, swept), h**3 / 12.0, sculling)
            gained = turned(turn, mix(1.0, mix(h, f, 0.5 * h * h, swept), 1.0, higher))
            moved = turned(turn, mix(0.5 * h * h, f, h**3 / 6.0, mix(1.0, swept, -0.5, f_slope)))
            position = mix(1.0, mix(1.0, position, h, velocity), 1.0, moved)
            velocity = mix(1.0, velocity, 1.0, gained)
            turn = compose(turn, turn_by(mix(h, w, 1.0, stretch(h**3 / 12.0, cross(w, w_slope)))))
        put(out.turn, k, turn)
        put(out.velocity, k, velocity)
        put(out.position, k, position)


def preintegrate(grid: Grid, force: Signal, rate: Signal | None) -> Increments:
    """With no rate, the body axes are taken as still."""
    edges = np.union1d(grid.time, force.edges if rate is None else np.concatenate([force.edges, rate.edges]))
    centre = 0.5 * (edges[1:] + edges[:-1])
    forces = force.at(centre)
    rates = (np.zeros_like(forces[0]), np.zeros_like(forces[0])) if rate is None else rate.at(centre)
    node = np.searchsorted(edges, grid.time)
    out = Increments(np.empty((len(node), 4)), np.empty((len(node), 3)), np.empty((len(node), 3)))
    _integrate(np.diff(edges), forces, rates, node[grid.parent], node, out)
    return out
