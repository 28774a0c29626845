"""The lever-arm correction, which refers the accelerometers to the centre of mass (Karlgaard Eq. 6).

    f_cm = f_measured - w' x l - w x (w x l)

f is the specific force, w the angular rate, and l the accelerometer's position from the centre of mass. Each
axis has its own l. Assumes a rigid body and a constant l.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from recon.common.vectors import cross, vector
from recon.conditioning.signals.signal import Signal
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


@kernel
def _sensed(edges: Array, rate: Array, arms: Array) -> Array:
    """Over an interval w' x l integrates to the change in w x l, and w x (w x l) by the trapezoid rule."""
    out = np.empty((len(edges) - 1, 3))
    for axis in range(3):
        arm, tangential_before, centripetal_before = vector(arms, axis), 0.0, 0.0
        for n in range(len(edges)):
            velocity = cross(vector(rate, n), arm)
            tangential, centripetal = velocity[axis], cross(vector(rate, n), velocity)[axis]
            if n:
                out[n - 1, axis] = (tangential - tangential_before) / (edges[n] - edges[n - 1])
                out[n - 1, axis] += 0.5 * (centripetal + centripetal_before)
            tangential_before, centripetal_before = tangential, centripetal
    return out


@dataclass(frozen=True)
class LeverArms:
    """Without a measured `rate`, the vehicle is taken to roll at the entry state's `spin` about body x."""

    arms: Array  # each accelerometer's position from the centre of mass, a row for each axis
    rate: Signal | None
    spin: float

    @cached_property
    def _rates(self) -> tuple[Array, Array]:
        """Times and rates. Beyond the gyros' samples the rate is held, since a step would give a false w'."""
        if self.rate is None:
            return np.zeros(1), np.array([[self.spin, 0.0, 0.0]])
        edges, rates = self.rate.edges, self.rate.at_edges()
        first, last = np.searchsorted(edges, [self.rate.span[:, 0].max(), self.rate.span[:, 1].min()])
        rows = slice(first + 2 * (first > 0), last + 1 - 2 * (last < len(edges) - 1))
        return edges[rows], rates[rows]

    def sensed(self, edges: Array) -> Array:
        """The mean of w' x l + w x (w x l) between the edges, along each axis and with its own arm l."""
        time, rates = self._rates
        at_edges = np.column_stack([np.interp(edges, time, column) for column in rates.T])
        return _sensed(edges, at_edges, self.arms)

    def removed_from(self, force: Signal) -> Signal:
        if not self.arms.any():
            return force
        jitter, mean = force.jitter, self.sensed(force.edges)
        if self.rate is not None:
            # Gyro noise enters the integrated force as w x l. The gyros' own jitter is left out: it is
            # differentiated once more, so a window of several samples removes it.
            typical = np.median(self.rate.noise[:: len(self.rate.noise) // 1000 + 1], axis=0)
            jitter = jitter + np.cross(self.arms, np.eye(3)) ** 2 @ typical
        for axis, span in enumerate(force.span):
            first, last = np.searchsorted(force.centre, span)
            mean[:first, axis] = mean[last:, axis] = 0.0
        return replace(force, mean=force.mean - mean, jitter=jitter)
