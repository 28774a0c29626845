"""The landing point and the reported times, as measurements of a modelled descent.

    z = h(x, p) + noise          h: the times of reported events, and north and east of the fix at touchdown

x holds the six unknowns of the state at the record's end, and p all the others. With the Jacobians H_x and
H_p,

    z - h = H_x x + e            cov(e) = H_p H_p' + R

is a measurement of that state alone. The filters take it, so the landing constrains the whole flight. Given
their x, the gain K = H_p' cov(e)^-1 then fits p, and its errors are -K H_x dx, (I - K H_p) dp and K noise.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import solve_triangular

from recon.common.planet import north_east_up
from recon.common.timeline import Event
from recon.conditioning.landing import EndMeasurements, Fix
from recon.descent.modelled.model import STATE, DescentModel
from recon.descent.modelled.motion import POSITION, TIME
from scenarios.common.constants import Array

LONGEST = 20_000.0  # s for which a descent is flown
TIME_SIGMA = 0.5  # s, assumed: of a reported event, as a published timeline rounds it and defines it
DIFFERENCE = 0.3  # sigmas: the step of the Jacobian's differences
MOST_ITERATIONS, SETTLED = 12, 0.02  # the last step, in sigmas of the unknowns
LONGEST_STEP = 3.0  # sigmas
NOISE_FLOOR = 1.0  # m, assumed


@dataclass(frozen=True)
class Linearised:
    unknowns: Array
    residual: Array  # z - h there
    jacobian: Array
    settled: bool


@dataclass(frozen=True)
class Landing:
    model: DescentModel
    fix: Fix | None
    times: dict[str, float]  # of the reported events that the model reaches

    @classmethod
    def of(cls, model: DescentModel, fix: Fix | None, known: Mapping[str, Event]) -> "Landing":
        events = model.fly(np.zeros(model.size), np.array([LONGEST])).events
        reached = [name for name, row in zip(model.names, events, strict=True) if np.isfinite(row[TIME])]
        times = {
            name: known[name].time
            for name in reached[::-1]
            if name in known and known[name].basis == "reported"
        }
        return cls(model, fix if fix and fix.direction is not None else None, times)

    @property
    def sigma(self) -> Array:
        place = [max(self.fix.horizontal_sigma, NOISE_FLOOR)] * 2 if self.fix else []
        return np.array([TIME_SIGMA] * len(self.times) + place)

    def residual(self, unknowns: Array) -> Array:
        """An event that the ground forestalls has the time of the touchdown."""
        events = self.model.fly(unknowns, np.array([LONGEST])).events
        when = dict(zip(self.model.names, np.fmin(events[:, TIME], events[-1, TIME]), strict=True))
        late = [time - when[name] for name, time in self.times.items()]
        if self.fix is None or self.fix.direction is None:
            return np.array(late)
        level = np.array(north_east_up(self.fix.direction)[:2])
        return np.append(late, -level @ events[-1, POSITION : POSITION + 3])

    def fitted(self, first: int) -> Linearised:
        """The likeliest unknowns by Gauss-Newton, with those before `first` held at zero."""
        unknowns, step = np.zeros(self.model.size), np.full(1, np.inf)
        for count in range(MOST_ITERATIONS + 1):
            residual = self.residual(unknowns)
            if np.abs(step).max() < SETTLED or count == MOST_ITERATIONS:
                break
            if (
                count < 2 or np.abs(step).max() > DIFFERENCE
            ):  # or else the Jacobian changes too little to move the solution
                shifts = DIFFERENCE * np.eye(len(unknowns))
                changes = [
                    self.residual(unknowns - shift) - self.residual(unknowns + shift) for shift in shifts
                ]
                jacobian = np.array(changes).T / (2.0 * DIFFERENCE)
            free = jacobian[:, first:]
            innovation = residual + free @ unknowns[first:]
            step = (
                free.T @ np.linalg.solve(free @ free.T + np.diag(self.sigma**2), innovation)
                - unknowns[first:]
            )
            unknowns[first:] += step * min(1.0, LONGEST_STEP / max(np.abs(step).max(), 1e-9))
        return Linearised(unknowns, residual, jacobian, bool(np.abs(step).max() < 10.0 * SETTLED))

    def _noise(self, about: Linearised) -> Array:
        return np.asarray(about.jacobian[:, STATE:] @ about.jacobian[:, STATE:].T + np.diag(self.sigma**2))

    def end_measurements(self, sensor: str) -> EndMeasurements:
        """Each is freed of the noise that it shares with those before it, and keeps its unit."""
        about, model = self.fitted(0), self.model
        root = np.linalg.cholesky(self._noise(about))
        whiten = solve_triangular(root / np.diag(root), np.eye(len(root)), lower=True)
        jacobian = whiten @ about.jacobian[:, :STATE] @ np.linalg.pinv(model.state_modes.T, rcond=1e-9)
        value = whiten @ (about.residual + about.jacobian @ about.unknowns) + jacobian @ model.state
        names = [f"time of {name}" for name in self.times] + ["north", "east"] * bool(self.fix)
        units = ["s"] * len(self.times) + ["m", "m"] * bool(self.fix)
        return EndMeasurements(sensor, model.time, names, units, value, jacobian, np.diag(root))

    def posterior_modes(self, about: Linearised) -> Array:
        """`[mode, unknown]`, for a state that has had these measurements already."""
        by_state, by_rest = about.jacobian[:, :STATE], about.jacobian[:, STATE:]
        gain = np.linalg.solve(self._noise(about), by_rest).T
        values, vectors = np.linalg.eigh(np.eye(len(gain)) - gain @ by_rest)
        rest = (vectors * np.sqrt(np.maximum(values, 0.0))) @ vectors.T
        return np.block([[np.eye(STATE), -(gain @ by_state).T], [np.zeros((len(rest), STATE)), rest]])
