"""Moving the accelerometers' readings to the centre of mass (Karlgaard Eq. 6)."""

from dataclasses import replace

import numpy as np

from recon.conditioning.signal import Signal
from scenarios.constants import Array


def at_centre_of_mass(force: Signal, rate: Signal | None, spin: float, lever_arms: Array) -> Signal:
    """f = f_sensed - w' x l - w x (w x l), with each axis's own arm l.

    Without a measured rate, w is the entry state's spin about body x.
    """
    if not lever_arms.any():
        return force
    turning, jitter = np.tile([spin, 0.0, 0.0], (len(force.edges), 1)), force.jitter
    tangential = np.cross(lever_arms, np.eye(3))  # row i: the sensed w' x l on axis i is w' . row
    if rate is not None:
        turning = np.column_stack(
            [np.interp(force.edges, rate.edges, column) for column in rate.at_edges().T]
        )
        # The gyros' noise returns as noise on the running total, w x l. Their own jitter is differentiated
        # once more, so that a window of several samples removes it, and it is left out.
        jitter = jitter + tangential**2 @ np.median(rate.noise, axis=0)
    inward = turning * (turning @ lever_arms.T) - np.sum(turning**2, axis=1, keepdims=True) * np.diag(
        lever_arms
    )
    sensed = 0.5 * (inward[1:] + inward[:-1]) + np.diff(turning, axis=0) @ tangential.T / force.width[:, None]
    measured = (force.centre[:, None] >= force.span[:, 0]) & (force.centre[:, None] <= force.span[:, 1])
    return replace(force, mean=force.mean - sensed * measured, jitter=jitter)
