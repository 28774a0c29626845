"""Freestream conditions, height above the terrain, and planet-fixed vectors along a flight."""

from dataclasses import dataclass

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from truthsim.common.state import POSITION
from truthsim.common.vectors import store, vector_at
from truthsim.environment.terrain import Ground, ground_radius
from truthsim.environment.world import World, flow_at
from truthsim.trajectory.flight import Flight


@dataclass(frozen=True)
class Conditions:
    """The fields of `Flow`, with a row for each time."""

    air_velocity: Array
    ground_velocity: Array
    density: Array
    pressure: Array
    temperature: Array
    dynamic_pressure: Array
    mach: Array
    knudsen: Array
    wind_north: Array
    wind_east: Array

    @property
    def alpha_total(self) -> Array:
        u, v, w = self.air_velocity.T
        return np.asarray(np.arctan2(np.hypot(v, w), u))


@kernel
def _flows(world: World, states: Array, out: Array) -> None:
    for k in range(len(states)):
        flow = flow_at(world, states[k])
        store(out[k], 0, flow.air_velocity)
        store(out[k], 3, flow.ground_velocity)
        store(out[k], 6, (flow.density, flow.pressure, flow.temperature))
        store(out[k], 9, (flow.dynamic_pressure, flow.mach, flow.knudsen))
        out[k, 12], out[k, 13] = flow.wind_north, flow.wind_east


def conditions(flight: Flight, states: Array) -> Conditions:
    out = np.empty((len(states), 14))
    _flows(flight.world, states, out)
    return Conditions(out[:, :3], out[:, 3:6], *out[:, 6:].T)


@kernel
def _grounds(ground: Ground, rotation: float, time: Array, states: Array, out: Array) -> None:
    for k in range(len(time)):
        out[k] = ground_radius(ground, rotation, time[k], vector_at(states[k], POSITION))


def height_above_terrain(flight: Flight, time: Array, states: Array) -> Array:
    below = np.empty(len(time))
    _grounds(flight.ground, flight.world.planet.rotation, time, states, below)
    return np.asarray(np.linalg.norm(states[:, POSITION : POSITION + 3], axis=1) - below)


def planet_fixed(flight: Flight, time: Array, vectors: Array) -> Array:
    """Inertial vectors, a row for each time, in planet-fixed axes."""
    rotated = (vectors[:, 0] + 1j * vectors[:, 1]) * np.exp(-1j * flight.world.planet.rotation * time)
    return np.column_stack([rotated.real, rotated.imag, vectors[:, 2]])
