"""Density from the axial force (Withers 2.12, Karlgaard III.B).

    rho = 2 m a / (C_A(M, Kn, alpha) S V^2)

m is the mass, a the axial deceleration, S the reference area, V the airspeed, and C_A the table's axial
coefficient. The Mach number M and the Knudsen number Kn need pressure and temperature, which come from the
hydrostatic integral of rho, so the equation is solved by fixed-point iteration. The total angle of attack
alpha comes from the attitude or the acceleration ratios, or is assumed.

Assumes that the table holds and that the only sensed force is aerodynamic.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from recon.airdata.flow import Air, Angles, Flow, Solution, air_from, trigger_conditions
from recon.airdata.hydrostatic import Column, column_along, hydrostatic_pressure
from recon.airdata.ratios import Ratios
from recon.common.capsule import Capsule, tabulated
from recon.common.timeline import Event, body_at, timeline
from recon.common.uncertain import Uncertain, chain
from scenarios import InputError
from scenarios.common.constants import Array, Mask
from scenarios.models.aero.table import AXIAL

WEAKEST = 5.0  # the profile starts where the signal stays above this many sigmas
TOLERANCE, MOST_ITERATIONS = 1e-6, 40
ERROR_PASSES = 2  # each adds one order of the errors' feedback through the table, whose gain is 0.1 or less


def measurable(signal: Uncertain, what: str) -> slice:
    """The nodes around the peak at which the signal is clear of its noise. `what` names it in the error."""
    value, peak = signal.value, int(np.argmax(signal.value))
    weak = ~(value > WEAKEST * signal.sigma) & (np.maximum.accumulate(value) < 0.01 * value[peak]) | (
        value <= 0.0
    )
    rows = slice(
        int(np.flatnonzero(np.append(True, weak[:peak]))[-1]),
        peak + int(np.argmax(np.append(weak[peak:], True))),
    )
    if rows.stop - rows.start < 20 or not np.any(value[rows] > WEAKEST * signal.sigma[rows]):
        raise InputError(f"The record's {what} never rises clear of its noise, so it shows no atmosphere.")
    return rows


def drag_density(
    deceleration: Uncertain, airspeed: Uncertain, axial: Uncertain, mass: Uncertain, area: Array
) -> Uncertain:
    """Free-stream density from the axial force balance, rho = 2 m a / (C_A S V^2).

    An error in C_A passes straight into density and pressure, but cancels in temperature.
    """
    value = 2.0 * mass.value * deceleration.value / (axial.value * area * airspeed.value**2)
    powers = ((1.0, mass), (1.0, deceleration), (-1.0, axial), (-2.0, airspeed))
    return chain(value, *((power * value / factor.value, factor) for power, factor in powers))


@dataclass(frozen=True)
class DensityIteration:
    """The inputs of the iteration between density, pressure, Mach number and Knudsen number."""

    capsule: Capsule
    flow: Flow
    deceleration: Uncertain
    known: Mapping[str, Event]
    ratios: Ratios | None

    def solve(self, rows: slice) -> Solution:
        """Iterate the values until they converge, and then propagate the errors through the same steps."""
        scenario, flow = self.capsule.scenario, self.flow
        column, noise = column_along(scenario, flow), self.deceleration.sigma / self.deceleration.value
        alpha = flow.angles.total if flow.angles else flow.path.alpha
        alpha = alpha or self.capsule.assumed_alpha(flow.airspeed.value)
        ones = Uncertain(np.ones(len(flow.time)))
        air = Air(
            ones,
            ones,
            ones,
            ones * np.inf,
            flow.airspeed.exact / self.capsule.scenario.planet.sound_speed_m_s,
            ones * 1e-5,
        )
        for _ in range(MOST_ITERATIONS):
            before, air = air, self._iterate(air, column.exact, noise, alpha.exact, errors=False)[0]
            unsettled = np.abs(air.density.value / before.density.value - 1.0) > TOLERANCE
            if not unsettled.any():
                break
        for _ in range(ERROR_PASSES):
            air, angles, failed = self._iterate(air, column, noise, alpha, errors=True)
        return Solution(
            rows, air, angles, failed | (np.abs(air.density.value / before.density.value - 1.0) > 1e-3)
        )

    def _iterate(
        self, air: Air, column: Column, noise: Array, alpha: Uncertain, *, errors: bool
    ) -> tuple[Air, Angles | None, Mask]:
        scenario, flow = self.capsule.scenario, self.flow
        angles, failed = None, np.zeros(len(flow.time), dtype=bool)
        if self.ratios:
            angles, failed = self.ratios.solve(air.mach, air.knudsen, errors=errors)
            alpha = angles.total_or(alpha)
        axial = tabulated(self.capsule.table, AXIAL, air.mach, air.knudsen, alpha)
        if axial.value.min() <= 0.0:
            worst = int(np.argmin(axial.value))
            raise InputError(
                f"At {flow.time[worst]:.1f} s the attitude is {np.degrees(alpha.value[worst]):.0f} degrees "
                "from the flow, yet the record shows drag on the heat shield. The likely cause is degrees "
                "given as radians in the gyros. Check their unit and signs, the entry's attitude, and that "
                "a quaternion is scalar first, from body to planet-fixed axes."
            )
        conditions = trigger_conditions(flow, self.deceleration, air)
        events = timeline(scenario, self.known, flow.time, conditions)
        body = body_at(scenario, events, flow.time, flow.energy_lost(scenario))
        parts = [self.deceleration, flow.airspeed, flow.altitude, body.mass]
        if errors:
            axial *= self.capsule.axial_error(air.mach.value, air.knudsen.value) + 1.0
        deceleration, airspeed, altitude, mass = parts if errors else (part.exact for part in parts)
        density = drag_density(deceleration, airspeed, axial, mass, body.area)
        pressure = hydrostatic_pressure(column, density, noise)
        return air_from(scenario, density, pressure, airspeed, altitude), angles, failed
