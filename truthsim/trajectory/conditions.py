"""Freestream conditions and height above the terrain along a flight."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial.transform import Rotation

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from truthsim.common.state import ATTITUDE, GIVEN_AIR, POSITION, RATE, VELOCITY, three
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


def _in_given_air(world: World, states: Array) -> Conditions:
    log_density, log_pressure, temperature, heat_ratio, wind_north, wind_east = states[:, GIVEN_AIR].T
    position, density, pressure = states[:, three(POSITION)], np.exp(log_density), np.exp(log_pressure)
    east = np.cross([0.0, 0.0, 1.0], position)
    ground_velocity = states[:, three(VELOCITY)] - world.planet.rotation * east
    north, east = (
        own / np.linalg.norm(own, axis=1, keepdims=True) for own in (np.cross(position, east), east)
    )
    attitude = Rotation.from_quat(states[:, ATTITUDE:RATE], scalar_first=True)
    air_velocity = attitude.apply(
        ground_velocity - wind_north[:, None] * north - wind_east[:, None] * east, inverse=True
    )
    dynamic = 0.5 * density * np.sum(air_velocity**2, axis=1)
    mach, knudsen = (
        np.sqrt(2.0 * dynamic / (heat_ratio * pressure)),
        world.knudsen_constant * temperature / pressure,
    )
    return Conditions(
        air_velocity,
        ground_velocity,
        density,
        pressure,
        temperature,
        dynamic,
        mach,
        knudsen,
        wind_north,
        wind_east,
    )


def conditions(flight: Flight, states: Array) -> Conditions:
    if states[:, GIVEN_AIR].size:
        return _in_given_air(flight.world, states)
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
