"""The vehicle's motion through the air, and the air's state."""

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
    def folded_total(self) -> Uncertain:
        """`total`, with the error that is not linear: near zero, a miss to either side only adds to it."""
        total = self.total
        sideways = np.maximum(self.alpha.sigma**2 + self.beta.sigma**2 - total.sigma**2, 0.0)
        return total + constant_error("angle near zero", np.sqrt(total.value**2 + sideways) - total.value)

    def total_or(self, otherwise: Uncertain) -> Uncertain:
        return self.total * self.valid.astype(float) + otherwise * (~self.valid).astype(float)

    def __getitem__(self, rows: slice) -> "Angles":
        return Angles(self.alpha[rows], self.beta[rows], self.valid[rows])


@dataclass(frozen=True)
class Flow:
    """What a trajectory and a wind say, before anything is known of the air."""

    path: Trajectory
    altitude: Uncertain
    wind: Uncertain
    airspeed: Uncertain
    angles: Angles | None

    @property
    def time(self) -> Array:
        return self.path.time

    def __getitem__(self, rows: slice) -> "Flow":
        return Flow(
            self.path[rows],
            self.altitude[rows],
            self.wind[rows],
            self.airspeed[rows],
            self.angles and self.angles[rows],
        )


def _inertial_angles(path: Trajectory, air: Uncertain) -> Angles | None:
    if path.planet_from_body is None or path.attitude_error is None:
        return None
    axes = path.planet_from_body.as_matrix()
    u, v, w = np.einsum("kij,ki->jk", axes, air.value)
    in_plane = np.maximum(u**2 + w**2, 1e-30)
    by_alpha = np.array([-w, 0.0 * v, u]) / in_plane
    by_beta = np.array([-u * v, in_plane, -w * v]) / (np.sqrt(in_plane) * (in_plane + v**2))
    angles = []
    for value, slopes in ((np.arctan2(w, u), by_alpha), (np.arctan2(v, np.sqrt(in_plane)), by_beta)):
        slope = np.einsum("kij,jk->ki", axes, slopes)
        angles.append(
            chain(value, (1.0, air.dot(slope)), (1.0, path.attitude_error.dot(np.cross(slope, air.value))))
        )
    return Angles(angles[0], angles[1], np.ones(len(u), dtype=bool))


def flow_along(scenario: Scenario, path: Trajectory, wind: Uncertain | None = None) -> Flow:
    """In the forecast wind, unless one has been estimated."""
    wind = wind or forecast_wind(scenario, path.position.value)
    air = path.velocity - wind
    altitude = magnitude(path.position) - 1e3 * scenario.site.radius_km
    return Flow(path, altitude, wind, magnitude(air), _inertial_angles(path, air))


@dataclass(frozen=True)
class Air:
    """The gas at the times of a flow."""

    density: Uncertain
    pressure: Uncertain
    temperature: Uncertain
    dynamic_pressure: Uncertain
    mach: Uncertain
    knudsen: Uncertain


@dataclass(frozen=True)
class Solution:
    """The air over some of a flow's nodes."""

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
    """Per kg. It varies with height where the gases separate."""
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
    mach = airspeed * (per_density * planet.specific_heat_ratio) ** -0.5
    knudsen = temperature / pressure * (planet.free_path_constant / scenario.vehicle.diameter_m)
    return Air(density, pressure, temperature, density * airspeed**2.0 * 0.5, mach, knudsen)
