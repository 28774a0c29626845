"""Two extrapolations from the lowest measured air to the ground. Their sigmas hold what their forms omit."""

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
HIGHEST_START, LOWEST_ANCHORED = (
    25e3,
    2e3,
)  # m: a profile that ends higher is not extended; lower, not anchored
FIT_DEPTH = 10e3  # m of measured air that give the scale height when nothing was measured at the ground
WAVES, WAVE_LENGTH = 0.005, 2e3  # assumed: relative structure of the density, and its correlation length in m


@dataclass(frozen=True)
class Layer:
    """The air at stated altitudes, from the top down."""

    altitude: Array
    density: Uncertain
    pressure: Uncertain
    temperature: Uncertain
    basis: str

    def along(self, altitude: Uncertain) -> tuple[Uncertain, Uncertain]:
        """Density and pressure where the vehicle was."""
        place = np.clip((self.altitude[0] - altitude.value) / STEP, 0.0, len(self.altitude) - 1.000001)
        row = place.astype(np.intp)
        found = []
        for quantity in (self.density, self.pressure):
            between = quantity[row] * (1.0 - place + row) + quantity[row + 1] * (place - row)
            found.append(
                chain(between.value, (1.0, between), (-np.diff(quantity.value)[row] / STEP, altitude))
            )
        return found[0], found[1]


@dataclass(frozen=True)
class Lowest:
    """The last measured air, and the levels under it."""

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
        """Halfway down."""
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
        grown = -np.expm1(-np.abs(self.depth.value) / WAVE_LENGTH)
        return smooth_error(
            "waves below the parachute", 2.0**0.5 * WAVES * grown, self.levels / WAVE_LENGTH, 6
        )

    def weight(self, density: Uncertain) -> Uncertain:
        """Of the air between the lowest measurement and each level."""
        first = density[:1] * self.depth[:1]
        below = density.mapped(lambda rows: STEP * (np.cumsum(rows, axis=-1) - 0.5 * (rows + rows[..., :1])))
        return (first + below) * self.gravity

    def layer(self, density: Uncertain, pressure: Uncertain, basis: str) -> Layer:
        return Layer(self.levels, density, pressure, pressure / (density * self.gas_constant), basis)


def lowest_air(scenario: Scenario, flow: Flow, air: Air, lowest_flown: float) -> Lowest | None:
    """`flow` and `air` are the measured ones. None if they end too high, or under the ground."""
    top = float(flow.altitude.value[-1])
    if not STEP < top < HIGHEST_START or not np.isfinite(air.pressure.value[-1]):
        return None
    bottom = max(min(lowest_flown, 0.0), -HIGHEST_START)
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
    """-d ln rho / dz of the lowest measured air."""
    altitude, time = lowest.flow.altitude, lowest.flow.time
    rows = slice(
        int(np.flatnonzero(np.append(True, altitude.value > altitude.value[-1] + FIT_DEPTH))[-1]), None
    )
    rows = slice(min(rows.start, len(time) - 3), None)
    share = np.abs(np.gradient(altitude.value[rows]))
    share /= share.sum()
    spread = altitude[rows] - altitude[rows].dot(share)[None]
    return -(spread * lowest.air.density[rows].log()).dot(share)[None] / (spread * spread).dot(share)[None]


def _rate_for_weight(lowest: Lowest, height: Uncertain, weight: Uncertain) -> Uncertain | None:
    """The rate k at which an exponential layer weighs `weight`: g rho (exp(k h) - 1) / k."""
    mean = weight / (lowest.air.density[-1:] * height * lowest.gravity)
    if not 1.01 < mean.value[0] < 10.0:
        return None
    x = float(brentq(lambda x: np.expm1(x) / x - mean.value[0], 1e-3, 10.0))
    return chain(np.array([x]), (x / (np.exp(x) - mean.value[0]), mean)) / height


def exponential(lowest: Lowest, surface: Surface) -> Layer:
    """Christian IV.C: one scale height, which meets what was measured at the ground or fits the lowest data.

    A lapse rate bends ln rho by g T' / (2 R T^2) times the depth squared, and that bend is the model's error.
    """
    air, depth = lowest.air, lowest.depth
    height = lowest.flow.altitude[-1:] - surface.altitude
    bend = lowest.lapse("lapse rate below the parachute") * (-0.5 * lowest.isothermal_rate.value)
    z, h = depth.value, float(height.value[0])
    anchored = surface.pressure if h > LOWEST_ANCHORED else None
    if anchored is not None and surface.temperature is not None:
        rate = (anchored / (surface.temperature * lowest.gas_constant * air.density[-1:])).log() / height
        miss, basis = bend * (z * (z - h)), "meets the surface's pressure and temperature"
    elif anchored is not None and (weighed := _rate_for_weight(lowest, height, anchored - air.pressure[-1:])):
        rate, miss, basis = (
            weighed,
            bend * (z * (z - 0.72 * h)),
            "weighs as much as the surface's pressure says",
        )
    else:
        rate, anchored, basis = _fitted_rate(lowest), None, f"fitted to the lowest {FIT_DEPTH / 1e3:g} km"
        miss = bend * (z * (z + FIT_DEPTH)) + lowest.lapse("change of lapse rate") * (0.3 * z)
    density = air.density[-1:] * (depth * rate + miss + lowest.waves()).exp()
    weight = lowest.weight(density)
    if anchored is not None:  # share out what the layer's weight misses, so that pressure meets both ends
        ground = int(np.argmin(np.abs(lowest.levels)))
        to_ground = weight[[ground]] - density[[ground]] * surface.altitude * lowest.gravity
        weight = weight * ((anchored - air.pressure[-1:]) / to_ground)
    return lowest.layer(
        density, air.pressure[-1:] + weight, f"an exponential that {basis}".replace("that fitted", "fitted")
    )
