"""Moving the accelerometers' readings to the centre of mass (Karlgaard Eq. 6)."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from recon.common.vectors import cross, vector
from recon.conditioning.signals.signal import Signal
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


@kernel
def _sensed(edges: Array, turning: Array, arms: Array) -> Array:
    """Over an interval w' x l integrates to the change in w x l, and w x (w x l) by the trapezoid rule."""
    out = np.empty((len(edges) - 1, 3))
    for axis in range(3):
        arm, swept_before, inward_before = vector(arms, axis), 0.0, 0.0
        for n in range(len(edges)):
            around = cross(vector(turning, n), arm)
            swept, inward = around[axis], cross(vector(turning, n), around)[axis]
            if n:
                out[n - 1, axis] = (swept - swept_before) / (edges[n] - edges[n - 1])
                out[n - 1, axis] += 0.5 * (inward + inward_before)
            swept_before, inward_before = swept, inward
    return out


@dataclass(frozen=True)
class LeverArms:
    """Without a measured `rate`, the vehicle turns at the entry state's `spin` about body x."""

    arms: Array  # a row for each axis: where it sits
    rate: Signal | None
    spin: float

    @cached_property
    def _turning(self) -> tuple[Array, Array]:
        """Times and rates. Beyond the gyros' samples the rate is held: a step in it would be felt."""
        if self.rate is None:
            return np.zeros(1), np.array([[self.spin, 0.0, 0.0]])
        edges, rates = self.rate.edges, self.rate.at_edges()
        first, last = np.searchsorted(edges, [self.rate.span[:, 0].max(), self.rate.span[:, 1].min()])
        rows = slice(first + 2 * (first > 0), last + 1 - 2 * (last < len(edges) - 1))
        return edges[rows], rates[rows]

    def sensed(self, edges: Array) -> Array:
        """The mean of w' x l + w x (w x l) between the edges, along each axis and with its own arm l."""
        time, rates = self._turning
        turning = np.column_stack([np.interp(edges, time, column) for column in rates.T])
        return _sensed(edges, turning, self.arms)

    def removed_from(self, force: Signal) -> Signal:
        if not self.arms.any():
            return force
        jitter, mean = force.jitter, self.sensed(force.edges)
        if self.rate is not None:
            # The gyros' noise returns as noise on the running total, w x l. Their own jitter is
            # differentiated once more, so that a window of several samples removes it, and it is left out.
            typical = np.median(self.rate.noise[:: len(self.rate.noise) // 1000 + 1], axis=0)
            jitter = jitter + np.cross(self.arms, np.eye(3)) ** 2 @ typical
        for axis, span in enumerate(force.span):
            first, last = np.searchsorted(force.centre, span)
            mean[:first, axis] = mean[last:, axis] = 0.0
        return replace(force, mean=force.mean - mean, jitter=jitter)
