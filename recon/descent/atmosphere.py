"""Two extrapolations of the atmosphere, from the lowest measured level to the ground.

    isothermal:    p = p_0 exp(g z / (R T_0))      rho = p / (R T_0)                  (Dutta Eq. 4)
    exponential:   rho = rho_0 exp(k z)            p = p_0 + g integral(rho dz)       (Christian IV.C)

z is the depth below that level, where the values are p_0, rho_0 and T_0. g is gravity, R the specific gas
constant, and 1 / k the density scale height. Both assume hydrostatic equilibrium and constant g and R. Their
sigmas include what they omit: a lapse rate, `descent_lapse_sigma_k_km`, and waves.
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from recon.airdata.flow import Air, Flow, gas_constant
from recon.common.planet import gravity_along, gravity_field_of
from recon.common.uncertain import Uncertain, chain, constant_error, smooth_error
from recon.conditioning.weather import Surface
from scenarios import Scenario
from scenarios.common.constants import Array

STEP = 100.0  # m
HIGHEST_START = 2.6  # scale heights, or 25 km on Mars: a profile that ends higher is not extrapolated
LOWEST_ANCHORED = 2e3  # m: a profile that ends lower is not anchored to the surface's measurements
FIT_DEPTH = 10e3  # m of the profile that give the scale height when nothing was measured at the ground
# An error z (z - c h) of ln rho leaves the weight of a layer of depth h unchanged if c = e - 2, for a layer
# one scale height deep. That depth is assumed: for a thin layer c is 2 / 3.
NEUTRAL_DEPTH = 0.72
LAPSE_CHANGE = 0.3  # assumed: the change of lapse rate below the fitted layer, as a fraction of its sigma
WAVES, WAVE_LENGTH = 0.005, 2e3  # assumed: relative structure of the density, and its correlation length in m


@dataclass(frozen=True)
class Layer:
    """The atmosphere at stated altitudes, from the top down."""

    altitude: Array
    density: Uncertain
    pressure: Uncertain
    temperature: Uncertain
    basis: str

    def along(self, altitude: Uncertain) -> tuple[Uncertain, Uncertain]:
        """Density and pressure where the vehicle was."""
        index = np.clip((self.altitude[0] - altitude.value) / STEP, 0.0, len(self.altitude) - 1.000001)
        row = index.astype(np.intp)
        found = []
        for quantity in (self.density, self.pressure):
            between = quantity[row] * (1.0 - index + row) + quantity[row + 1] * (index - row)
            found.append(
                chain(between.value, (1.0, between), (-np.diff(quantity.value)[row] / STEP, altitude))
            )
        return found[0], found[1]


@dataclass(frozen=True)
class Lowest:
    """The measured atmosphere, whose last node starts the extrapolation, and the `levels` below it."""

    scenario: Scenario
    flow: Flow
    air: Air
    levels: Array

    @property
    def depth(self) -> Uncertain:
        return self.flow.altitude[-1:] - self.levels

    @property
    def gas_constant(self) -> float:
        return float(gas_constant(self.scenario, Uncertain(np.zeros(1))).value[0])

    @property
    def gravity(self) -> float:
        """Gravity halfway to the ground."""
        position = self.flow.path.position.value[-1:]
        halfway = position * (1.0 - 0.5 * self.flow.altitude.value[-1] / np.linalg.norm(position))
        return float(np.linalg.norm(gravity_along(gravity_field_of(self.scenario), halfway)))

    def lapse(self, source: str) -> Uncertain:
        """An unknown temperature gradient, over the temperature: per metre."""
        sigma = 1e-3 * self.scenario.reconstruction.descent_lapse_sigma_k_km
        return constant_error(source, sigma / self.air.temperature.value[-1])

    @property
    def isothermal_rate(self) -> Uncertain:
        """g / R T: the inverse of the pressure's scale height."""
        return self.air.density[-1:] / self.air.pressure[-1:] * self.gravity

    def waves(self) -> Uncertain:
        """The error of ln rho from waves. Far down it is the difference of two independent values."""
        grown = -np.expm1(-np.abs(self.depth.value) / WAVE_LENGTH)
        return smooth_error(
            "waves below the parachute", 2.0**0.5 * WAVES * grown, self.levels / WAVE_LENGTH, 6
        )

    def weight(self, density: Uncertain) -> Uncertain:
        """The pressure gained between the lowest measurement and each level."""
        first = density[:1] * self.depth[:1]
        below = density.mapped(lambda rows: STEP * (np.cumsum(rows, axis=-1) - 0.5 * (rows + rows[..., :1])))
        return (first + below) * self.gravity

    def layer(self, density: Uncertain, pressure: Uncertain, basis: str) -> Layer:
        return Layer(self.levels, density, pressure, pressure / (density * self.gas_constant), basis)


def lowest_air(scenario: Scenario, flow: Flow, air: Air, lowest_flown: float) -> Lowest | None:
    """`flow` and `air` are the measured ones. None if they end too high, or under the ground."""
    top, highest = float(flow.altitude.value[-1]), HIGHEST_START * scenario.planet.scale_height
    if not STEP < top < highest or not np.isfinite(air.pressure.value[-1]):
        return None
    bottom = max(min(lowest_flown, 0.0), -highest)
    return Lowest(
        scenario, flow, air, STEP * np.arange(np.ceil(top / STEP), np.floor(bottom / STEP) - 1.0, -1.0)
    )


def isothermal(lowest: Lowest) -> Layer:
    """Dutta's Eq. 4, dp = rho g dz and drho = rho^2 g dz / p, whose solution keeps the temperature."""
    depth, rate, lapse = lowest.depth, lowest.isothermal_rate, lowest.lapse("lapse rate below the parachute")
    pressure = lowest.air.pressure[-1:] * (depth * rate - lapse * (0.5 * rate.value * depth.value**2)).exp()
    density = pressure * rate / lowest.gravity * (lowest.waves() - lapse * depth.value).exp()
    return lowest.layer(density, pressure, "isothermal from the parachute down")


def _fitted_rate(lowest: Lowest) -> Uncertain:
    """-d ln rho / d altitude, by least squares over the lowest `FIT_DEPTH` of the measured profile."""
    altitude, time = lowest.flow.altitude, lowest.flow.time
    rows = slice(
        int(np.flatnonzero(np.append(True, altitude.value > altitude.value[-1] + FIT_DEPTH))[-1]), None
    )
    rows = slice(min(rows.start, len(time) - 3), None)
    weight = np.abs(np.gradient(altitude.value[rows]))
    weight /= weight.sum()
    centred = altitude[rows] - altitude[rows].dot(weight)[None]
    return (
        -(centred * lowest.air.density[rows].log()).dot(weight)[None] / (centred * centred).dot(weight)[None]
    )


def _rate_for_weight(lowest: Lowest, height: Uncertain, weight: Uncertain) -> Uncertain | None:
    """The rate k at which an exponential layer weighs `weight`: g rho (exp(k h) - 1) / k."""
    mean = weight / (lowest.air.density[-1:] * height * lowest.gravity)
    if not 1.01 < mean.value[0] < 10.0:
        return None
    x = float(brentq(lambda x: np.expm1(x) / x - mean.value[0], 1e-3, 10.0))
    return chain(np.array([x]), (x / (np.exp(x) - mean.value[0]), mean)) / height


def exponential(lowest: Lowest, surface: Surface) -> Layer:
    """One density scale height, which matches the surface's measurements or else fits the lowest data.

    A lapse rate T' adds g T' z^2 / (2 R T^2) to ln rho. The model's error is the part of that curvature which
    the choice of scale height does not absorb.
    """
    air, depth = lowest.air, lowest.depth
    height = lowest.flow.altitude[-1:] - surface.altitude
    curvature = lowest.lapse("lapse rate below the parachute") * (-0.5 * lowest.isothermal_rate.value)
    z, h = depth.value, float(height.value[0])
    anchored = surface.pressure if h > LOWEST_ANCHORED else None
    if anchored is not None and surface.temperature is not None:
        rate = (anchored / (surface.temperature * lowest.gas_constant * air.density[-1:])).log() / height
        model_error, basis = curvature * (z * (z - h)), "meets the surface's pressure and temperature"
    elif anchored is not None and (weighed := _rate_for_weight(lowest, height, anchored - air.pressure[-1:])):
        rate, model_error, basis = (
            weighed,
            curvature * (z * (z - NEUTRAL_DEPTH * h)),
            "weighs as much as the surface's pressure says",
        )
    else:
        rate, anchored, basis = _fitted_rate(lowest), None, f"fitted to the lowest {FIT_DEPTH / 1e3:g} km"
        model_error = curvature * (z * (z + FIT_DEPTH)) + lowest.lapse("change of lapse rate") * (
            LAPSE_CHANGE * z
        )
    density = air.density[-1:] * (depth * rate + model_error + lowest.waves()).exp()
    weight = lowest.weight(density)
    if anchored is not None:  # scale the layer's weight, so that the pressure matches at both ends
        ground = int(np.argmin(np.abs(lowest.levels)))
        to_ground = weight[[ground]] - density[[ground]] * surface.altitude * lowest.gravity
        weight = weight * ((anchored - air.pressure[-1:]) / to_ground)
    return lowest.layer(
        density, air.pressure[-1:] + weight, f"an exponential that {basis}".replace("that fitted", "fitted")
    )
