"""The atmosphere from the ports' dynamic pressure (Karlgaard Eq. 23).

    rho = 2 q / V^2          dp = -rho dPhi

q is the dynamic pressure, V the airspeed and Phi the geopotential. The integral needs the pressure at the top
of the ports' profile. That comes from the accelerometer, which senses the atmosphere far higher:

    ln rho = ln(a / u^2) + c0 + c1 B(Kn)

a is the axial deceleration, u the airspeed along the body axis, and B the rarefied bridging function. c0 and
c1 are fitted to the ports' density where the two overlap, so no force coefficient enters. Assumes Newtonian
impact theory, by which u takes out most of the effect of the angle of attack.
"""

from dataclasses import dataclass

import numpy as np

from recon.airdata.drag_density import measurable
from recon.airdata.flow import Air, Flow, air_from, gas_constant
from recon.airdata.hydrostatic import Column, column_along, hydrostatic_pressure
from recon.airdata.sensed import axial_deceleration
from recon.common.uncertain import Uncertain, constant_error
from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.record import ConditionedRecord
from recon.conditioning.signals.smoothing import smoothed
from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.models.aero.table import rarefaction

OVERLAP = 15e3  # m at the top of the ports' profile in which it is matched to the deceleration's
LEAST_LEAD = 8e3  # m, a scale height: how much higher the deceleration must start to be of use
WHOLE_RISE = 0.3  # assumed: of a blunt body's ln C_A, from continuum to free molecules
BRIDGE_ERROR = 0.03  # assumed: how far ln C_A may leave the bridging function, by the free-molecular end
LEAST_BRIDGE = 0.005  # assumed: the least rms variation of B in the overlap that determines c1
STEEPEST = np.radians(60.0)  # angle of attack beyond which the impact law is not followed
MATCH_FLOOR = 0.01  # assumed: scatter of C_A in the overlap, as the capsule oscillates


@dataclass(frozen=True)
class AirAbove:
    """The atmosphere above the ports' profile, known from a / u^2 up to the fitted factor."""

    log_shape: Uncertain  # ln(a / u^2) in the overlap
    fit_weight: Array  # each node's weight there
    integral: Uncertain  # the hydrostatic integral of a / u^2 at the ports' first node
    unit_knudsen: float  # the Knudsen number at unit density

    def pressure(self, density: Uncertain) -> Uncertain:
        fit_weight, log_density = self.fit_weight, density[: len(self.fit_weight)].log()
        log_knudsen = np.log(self.unit_knudsen) - log_density.value
        heights, quadrature = np.polynomial.laguerre.laggauss(4)  # over the column above, in scale heights
        bridge, above = rarefaction(log_knudsen), quadrature @ rarefaction(log_knudsen[0] + heights)
        centred, extrapolation = bridge - fit_weight @ bridge, above - fit_weight @ bridge
        variance = fit_weight @ centred**2 + LEAST_BRIDGE**2
        factor = (log_density - self.log_shape).dot(fit_weight * (1.0 + centred * extrapolation / variance))[
            None
        ]
        model_sigma = np.hypot(
            BRIDGE_ERROR * above**0.5, WHOLE_RISE * extrapolation * LEAST_BRIDGE**2 / variance
        )
        return self.integral * (factor + constant_error("top boundary, drag's rise", model_sigma)).exp()


def _air_above(conditioned: ConditionedRecord, flow: Flow, rows: slice, noise: Array) -> AirAbove | None:
    """None if the accelerometer is no more sensitive than the ports."""
    deceleration = axial_deceleration(conditioned.imu, conditioned.capsule, flow[: rows.stop])
    sensed, altitude = measurable(deceleration, "deceleration"), flow.altitude.value
    count = int(np.argmax(altitude[rows] < altitude[rows.start] - OVERLAP))
    upper, lead = slice(sensed.start, rows.start + count), rows.start - sensed.start
    if altitude[sensed.start] < altitude[rows.start] + LEAST_LEAD or count < 5 or sensed.stop < upper.stop:
        return None
    assert flow.angles is not None
    total = flow.angles[upper].total.value
    shape = deceleration[upper] / (flow.airspeed[upper] * np.cos(np.minimum(total, STEEPEST))) ** 2.0
    own_noise = deceleration.sigma[upper] / deceleration.value[upper]
    integral = hydrostatic_pressure(column_along(conditioned.scenario, flow[upper]), shape, own_noise)
    fit_weight = 1.0 / (noise[:count] ** 2 + own_noise[lead:] ** 2 + MATCH_FLOOR**2)
    scenario = conditioned.scenario
    specific_gas_constant = gas_constant(scenario, flow.altitude[[rows.start]]).value[0]
    unit_knudsen = scenario.planet.free_path_constant / (
        specific_gas_constant * scenario.known_vehicle.diameter_m
    )
    return AirAbove(
        shape[lead:].log(), fit_weight / fit_weight.sum(), integral[lead : lead + 1], unit_knudsen
    )


@dataclass(frozen=True)
class Atmosphere:
    """Maps a history of dynamic pressure to the free-stream conditions."""

    scenario: Scenario
    flow: Flow
    column: Column
    noise: Array
    above: AirAbove | None

    def __call__(self, dynamic: Uncertain) -> Air:
        airspeed, altitude, column = self.flow.airspeed, self.flow.altitude, self.column
        if not dynamic.errors:
            airspeed, altitude, column = airspeed.exact, altitude.exact, column.exact
        density = dynamic * 2.0 / airspeed**2.0
        pressure = hydrostatic_pressure(column, density, self.noise)
        if self.above:
            top = self.above.pressure(density)
            pressure += (top if dynamic.errors else top.exact) - pressure[:1]
        return air_from(self.scenario, density, pressure, airspeed, altitude)


def atmosphere_along(conditioned: ConditionedRecord, flow: Flow, rows: slice, noise: Array) -> Atmosphere:
    """For the ports' `rows` of the whole `flow`. `noise` is the relative sigma of one port there."""
    scenario, own = conditioned.scenario, flow[rows]
    return Atmosphere(
        scenario, own, column_along(scenario, own), noise, _air_above(conditioned, flow, rows, noise)
    )


def smoothing_loss(imu: ConditionedImu, time: Array, half_width: Array) -> Array:
    """The relative error that smoothing causes in the dynamic pressure, common to all ports.

    The deceleration has the same structure and far less noise, so the error is measured on it: the rms
    difference between the window and one half as wide, less what the noise explains.
    """
    end = np.full(len(time), imu.entry_end)
    wide, narrow = (smoothed(imu.force, 0, time, end, factor * half_width, 0.0, "") for factor in (1.0, 0.5))
    excess = ((wide.value - narrow.value) ** 2 - narrow.sigma**2 + wide.sigma**2) / (wide.value**2 + 1e-12)
    first, last = (np.searchsorted(time, time + side * half_width) for side in (-2.0, 2.0))
    total = np.append(0.0, np.cumsum(np.minimum(excess, 1.0)))
    return np.asarray(np.sqrt(np.maximum(total[last] - total[first], 0.0) / (last - first)))
