"""What every estimator hands on, and the two filters with their smoothers."""

from dataclasses import dataclass

import numpy as np

from recon.common.planet import north_east_up
from recon.estimation.curvature import curve_all
from recon.estimation.filtering import COMPLETED, run_filter
from recon.estimation.layout import TILT
from recon.estimation.parameters import SCALES
from recon.estimation.smoothers import fraser_potter, rauch_tung_striebel
from recon.estimation.system import Setup, System
from recon.estimation.tape import Estimates, Tape, blank_tape
from recon.estimation.unscented import sigma_points
from scenarios import InputError
from scenarios.common.constants import Array, Indices, Mask

SMOOTHERS = ("rts", "fraser-potter", "none")
# Ratios of filtered to smoothed variance, up to which the two smoothers' sigmas agree to about 0.3 %.
GREATEST_GAIN = np.array([3e4] * 6 + [3e5])


@dataclass(frozen=True)
class Fit:
    estimates: Estimates
    kept: Indices  # the nodes at which they hold the whole state. The last node is always one
    residual: Array  # of each reading: a filter's innovation, or what a batch solution leaves
    variance: Array
    used: Mask
    causal: bool  # each estimate knows only the readings up to its time, so it jumps at each


class BreakdownError(InputError):
    """The arithmetic of an estimator failed at a reading."""

    def __init__(self, reading: int) -> None:
        super().__init__(f"The estimate is no longer a number at reading {reading}.")
        self.reading = reading


def kept_nodes(setup: Setup) -> Indices:
    """The first reported node in each period of `reconstruction.covariance_hz`, and the last of all."""
    rate = setup.conditioned.scenario.reconstruction.covariance_hz
    period = np.floor(setup.nodes.time[setup.reported] * rate + 1e-6)
    chosen = np.diff(period, prepend=-np.inf if rate else 0.0) > 0.0
    return np.union1d(setup.reported[chosen], setup.reported[-1:])


def filtered(system: System, tape: Tape, estimated: Mask, gate: float, *, unscented: bool = False) -> Tape:
    stopped = run_filter(system, estimated, gate, sigma_points() if unscented else None, tape)
    if stopped != COMPLETED:
        raise BreakdownError(stopped)
    return tape


def smoothed(system: System, tape: Tape, smoother: str) -> Estimates:
    """The finished estimates, in Cartesian axes. They take the place of the filter's on the tape."""
    out = tape.estimates._replace(whole_covariance=tape.estimates.whole_covariance.copy())
    if smoother != "none":
        backward = rauch_tung_striebel if smoother == "rts" else fraser_potter
        backward(system.links, system.blocks, system.readings["node"].copy(), tape, out)
    curve_all(tape.anchor, out.point, out.covariance)
    curve_all(tape.anchor[tape.reported[tape.kept >= 0]] / SCALES[0], out.whole_state, out.whole_covariance)
    return out


def _variances(estimates: Estimates) -> Array:
    """Of position and velocity along each axis, and of the radius."""
    up = north_east_up(estimates.point[:, :3])[2]
    radial = np.einsum("ki,kij,kj->k", up, estimates.covariance[:, :3, :3], up)
    return np.column_stack([np.einsum("kii->ki", estimates.covariance)[:, :TILT], radial])


def _lost_digits(before: Array, after: Array) -> bool:
    """`rauch_tung_striebel` subtracts from the filter's covariance, and the information form does not."""
    return bool(np.any(before > GREATEST_GAIN * after + 1e-20))


def kalman(setup: Setup, smoother: str, *, unscented: bool) -> Fit:
    """A considered parameter gets no gain in a filter, as in Schmidt's.

    A smoother takes all the readings as one. Schmidt's update then gives every other state just what the full
    update gives it, so the full one is run, and the considered parameter's own estimate is left unused.
    """
    system, wanted = setup.system, kept_nodes(setup)
    kept = setup.reported if smoother == "fraser-potter" else wanted
    estimated = setup.parameters.estimated() | (smoother != "none")
    tape = blank_tape(system, setup.reported, kept, setup.width)
    filtered(
        system, tape, estimated, setup.conditioned.scenario.reconstruction.gate_sigma, unscented=unscented
    )
    before = _variances(tape.estimates)
    estimates, rows = smoothed(system, tape, smoother), np.searchsorted(kept, wanted)
    if smoother == "rts" and _lost_digits(before, _variances(estimates)):
        return kalman(setup, "fraser-potter", unscented=unscented)
    estimates = estimates._replace(
        whole_state=estimates.whole_state[rows], whole_covariance=estimates.whole_covariance[rows]
    )
    return Fit(estimates, wanted, tape.innovation, tape.variance, tape.used, smoother == "none")
