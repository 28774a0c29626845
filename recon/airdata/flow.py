"""The vehicle's motion relative to the atmosphere, and the state of the gas.

    (u, v, w) = C^T (velocity - wind)          alpha = atan2(w, u)          beta = asin(v / V)
    T = p / (rho R)      q = rho V^2 / 2       M = V / sqrt(gamma p / rho)      Kn = k T / (p d)

C is the rotation from body to planet-fixed axes, V the airspeed, alpha the angle of attack and beta the
sideslip. R is the specific gas constant, gamma the ratio of specific heats, k the planet's mean free path
constant, and d the vehicle's diameter. Assumes an ideal gas.
"""

from dataclasses import dataclass

import numpy as np

from recon.common.uncertain import Uncertain, chain, constant_error
from recon.common.wind import forecast_wind
from recon.trajectory.motion import Trajectory
from scenarios import Scenario
from scenarios.common.constants import GAS_CONSTANT, Array, Mask


def magnitude(vectors: Uncertain) -> Uncertain:
    return vectors.dot(
        vectors.value / np.maximum(np.linalg.norm(vectors.value, axis=1, keepdims=True), 1e-30)
    )


@dataclass(frozen=True)
class Angles:
    alpha: Uncertain
    beta: Uncertain
    valid: Mask

    @property
    def total(self) -> Uncertain:
        """cos(total) = cos(alpha) cos(beta)"""
        alpha, beta = self.alpha.value, self.beta.value
        sine = np.hypot(np.sin(beta), np.sin(alpha) * np.cos(beta))
        total, sine = np.arctan2(sine, np.cos(alpha) * np.cos(beta)), np.maximum(sine, 1e-30)
        by_alpha = np.where(sine > 1e-30, np.sin(alpha) * np.cos(beta) / sine, 1.0)
        return chain(total, (by_alpha, self.alpha), (np.cos(alpha) * np.sin(beta) / sine, self.beta))

    @property
    def total_to_second_order(self) -> Uncertain:
        """`total`, with a second-order error that matters near zero.

        An error across the plane of the total angle, of variance s^2, can only increase that angle: its rms
        becomes sqrt(total^2 + s^2). The increase is added to the sigma, which at zero is then that of alpha
        and beta together.
        """
        total = self.total
        cross_variance = np.maximum(self.alpha.sigma**2 + self.beta.sigma**2 - total.sigma**2, 0.0)
        return total + constant_error(
            "angle near zero", np.sqrt(total.value**2 + cross_variance) - total.value
        )

    def total_or(self, otherwise: Uncertain) -> Uncertain:
        return self.total * self.valid.astype(float) + otherwise * (~self.valid).astype(float)

    def __getitem__(self, rows: slice) -> "Angles":
        return Angles(self.alpha[rows], self.beta[rows], self.valid[rows])


@dataclass(frozen=True)
class Flow:
    """The motion through the atmosphere, from a trajectory and a wind alone."""

    path: Trajectory
    altitude: Uncertain
    wind: Uncertain
    airspeed: Uncertain
    angles: Angles | None

    @property
    def time(self) -> Array:
        return self.path.time

    def energy_lost(self, scenario: Scenario) -> Array:
        """The share of the entry's kinetic energy that drag has taken since the first node."""
        kinetic = 0.5 * np.sum(self.path.velocity.value**2, axis=1)
        radius = self.altitude.value + 1e3 * scenario.site.radius_km
        energy = kinetic - scenario.planet.gm_m3_s2 / radius
        return np.asarray((energy[0] - energy) / (0.5 * scenario.entry.speed_m_s**2))

    def __getitem__(self, rows: slice) -> "Flow":
        return Flow(
            self.path[rows],
            self.altitude[rows],
            self.wind[rows],
            self.airspeed[rows],
            self.angles and self.angles[rows],
        )


def _inertial_angles(path: Trajectory, air_velocity: Uncertain) -> Angles | None:
    if path.planet_from_body is None or path.attitude_error is None:
        return None
    axes = path.planet_from_body.as_matrix()
    u, v, w = np.einsum("kij,ki->jk", axes, air_velocity.value)
    in_plane = np.maximum(u**2 + w**2, 1e-30)
    by_alpha = np.array([-w, 0.0 * v, u]) / in_plane
    by_beta = np.array([-u * v, in_plane, -w * v]) / (np.sqrt(in_plane) * (in_plane + v**2))
    angles = []
    for value, body_jacobian in ((np.arctan2(w, u), by_alpha), (np.arctan2(v, np.sqrt(in_plane)), by_beta)):
        jacobian = np.einsum("kij,jk->ki", axes, body_jacobian)
        angles.append(
            chain(
                value,
                (1.0, air_velocity.dot(jacobian)),
                (1.0, path.attitude_error.dot(np.cross(jacobian, air_velocity.value))),
            )
        )
    return Angles(angles[0], angles[1], np.ones(len(u), dtype=bool))


def flow_along(scenario: Scenario, path: Trajectory, wind: Uncertain | None = None) -> Flow:
    """The flow along a trajectory, in the forecast wind unless an estimated `wind` is given."""
    wind = wind or forecast_wind(scenario, path.position.value)
    air_velocity = path.velocity - wind
    altitude = magnitude(path.position) - 1e3 * scenario.site.radius_km
    return Flow(path, altitude, wind, magnitude(air_velocity), _inertial_angles(path, air_velocity))


@dataclass(frozen=True)
class Air:
    """The free-stream conditions at the times of a flow."""

    density: Uncertain
    pressure: Uncertain
    temperature: Uncertain
    dynamic_pressure: Uncertain
    mach: Uncertain
    knudsen: Uncertain


@dataclass(frozen=True)
class Solution:
    """The measured atmosphere on some `rows` of a flow."""

    rows: slice
    air: Air
    angles: Angles | None  # if this stage measured them
    unconverged: Mask


def trigger_conditions(flow: Flow, deceleration: Uncertain, air: Air) -> dict[str, Uncertain]:
    """What segments are triggered on, without errors."""
    found = {
        "altitude": flow.altitude,
        "deceleration": deceleration,
        "mach": air.mach,
        "dynamic_pressure": air.dynamic_pressure,
    }
    return {name: quantity.exact for name, quantity in found.items()} | {
        "speed": magnitude(flow.path.velocity.exact)
    }


def gas_constant(scenario: Scenario, altitude: Uncertain) -> Uncertain:
    """The specific gas constant, in J/(kg K). It varies with altitude where the gases separate."""
    above, value, below = (
        GAS_CONSTANT / scenario.planet.molar_mass(altitude.value + step) for step in (1e3, 0.0, -1e3)
    )
    return chain(value, ((above - below) / 2e3, altitude))


def air_from(
    scenario: Scenario, density: Uncertain, pressure: Uncertain, airspeed: Uncertain, altitude: Uncertain
) -> Air:
    planet = scenario.planet
    per_density = pressure / density
    temperature = per_density / gas_constant(scenario, altitude)
    mach = airspeed * (per_density * planet.heat_ratio(temperature.value, altitude.value)) ** -0.5
    diameter = scenario.vehicle.diameter_m if scenario.vehicle else np.nan
    knudsen = temperature / pressure * (planet.free_path_constant / diameter)
    return Air(density, pressure, temperature, density * airspeed**2.0 * 0.5, mach, knudsen)
