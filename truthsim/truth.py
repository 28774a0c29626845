"""The truth as a dataset."""

import math
from typing import Any

import numpy as np
import xarray as xr
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation

from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.datasets.files import provenance
from scenarios.datasets.variables import flight_dataset
from truthsim.common.draws import Draws
from truthsim.common.state import ATTITUDE, DELTA_VELOCITY, MASS, POSITION, RATE, VELOCITY, three
from truthsim.derived import derived_values
from truthsim.environment.gravity import datum_radius
from truthsim.trajectory.conditions import conditions, height_above_terrain
from truthsim.trajectory.flight import Flight
from truthsim.trajectory.integrator import SHORTEST_STEP

DATUM_STEP = 20e3  # m: a ninth of the wavelength of degree 120 on Mars


def _unscored(flight: Flight, draws: Draws, time: Array, states: Array, rates: Array) -> dict[str, Any]:
    """The variables that no estimate is compared with, and every error that was drawn."""
    sensed = Rotation.from_quat(states[:, ATTITUDE:RATE], scalar_first=True).apply(
        rates[:, three(DELTA_VELOCITY)]
    )
    gravitation = flight.planet_fixed(time, rates[:, three(VELOCITY)] - sensed)
    extras = {
        "gravitation": (gravitation, "m/s2", "in planet-fixed axes, without the centrifugal part"),
        "height": (height_above_terrain(flight, time, states), "m", "height above the terrain"),
        "mass": (states[:, MASS].copy(), "kg", "mass"),
        "specific_force": (
            rates[:, three(DELTA_VELOCITY)].copy(),
            "m/s2",
            "at the centre of mass, in body axes",
        ),
        "angular_rate": (states[:, three(RATE)].copy(), "rad/s", "inertial angular rate in body axes"),
    }
    variables = {
        name: (("time", "axis")[: data.ndim], data, {"units": units, "long_name": long_name})
        for name, (data, units, long_name) in extras.items()
    }
    for name, (data, units) in draws.kept.items():
        dims = tuple(f"drawn_{name}_{number}" for number in range(data.ndim))
        variables[f"drawn_{name}"] = (
            dims,
            data,
            {"units": units, "long_name": f"drawn {name.replace('_', ' ')}"},
        )
    return variables


def _datum_below(flight: Flight, position: Array) -> Array:
    """The datum's radius, from a spline through points `DATUM_STEP` apart on the ground track."""
    up = position / np.linalg.norm(position, axis=1, keepdims=True)
    angle = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(up, axis=0), axis=1) + 1e-12))
    count = int(angle[-1] * flight.world.planet.anomaly.radius / DATUM_STEP) + 4
    rows = np.unique(np.searchsorted(angle, np.linspace(0.0, angle[-1], count)).clip(0, len(up) - 1))
    return np.asarray(CubicSpline(angle[rows], datum_radius(flight.world.planet, up[rows]))(angle))


def truth_dataset(scenario: Scenario, flight: Flight, draws: Draws, *, whole: bool = True) -> xr.Dataset:
    """The flight on an even time axis that also holds each event."""
    rate = scenario.simulation.output_hz
    even = np.arange(math.ceil(flight.start * rate), math.floor(flight.end * rate) + 1) / rate
    events = np.array(list(flight.events.values()))
    time = np.union1d(even[np.abs(even[:, None] - events).min(axis=1) > SHORTEST_STEP], events)
    states, rates = flight.at(time)
    flow = conditions(flight, states)
    position = flight.planet_fixed(time, states[:, three(POSITION)])
    radius = np.linalg.norm(position, axis=1)
    u, v, w = flow.air_velocity.T

    qw, qx, qy, qz = states[:, ATTITUDE : ATTITUDE + 4].T / np.linalg.norm(
        states[:, ATTITUDE : ATTITUDE + 4], axis=1
    )
    # The attitude in planet-fixed axes: the quaternion product with the planet's rotation about z.
    half_rotation = np.exp(-0.5j * flight.world.planet.rotation * time)
    polar, equatorial = (qw + 1j * qz) * half_rotation, (qx + 1j * qy) * half_rotation
    geodetic_latitude, geodetic_height = scenario.planet.ellipsoid.coordinates(position)
    values = vars(flow) | {
        "geodetic_latitude": geodetic_latitude,
        "geodetic_height": geodetic_height,
        "radius": radius,
        "altitude": radius - 1e3 * scenario.site.radius_km,
        "datum_altitude": radius - _datum_below(flight, position),
        "latitude": np.arcsin(position[:, 2] / radius),
        "longitude": np.arctan2(position[:, 1], position[:, 0]),
        "speed": np.linalg.norm(flow.ground_velocity, axis=1),
        "alpha": np.arctan2(w, u),
        "beta": np.arctan2(v, np.hypot(u, w)),
        "alpha_total": flow.alpha_total,
        "deceleration": -rates[:, DELTA_VELOCITY],
        "position": position,
        "velocity": flight.planet_fixed(time, flow.ground_velocity),
        "quaternion": np.column_stack([polar.real, equatorial.real, equatorial.imag, polar.imag]),
    }
    values |= derived_values(scenario, time, values, flight.events) if whole else {}
    variables = _unscored(flight, draws, time, states, rates) if whole else {}
    truth = flight_dataset(time, values, {}, flight.events, variables)
    return truth.assign_attrs(provenance("truth", scenario), seed=draws.seed, synthetic=1)
