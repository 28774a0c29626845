"""The wind under a canopy, from the direction of its drag, for a flight whose attitude is known.

    -f / |f| = (v - w) / |v - w| + (1 - k) swing + glide

f is the specific force in planet-fixed axes, v the velocity, w the wind, and k the side force over the drag,
per radian. The two components across the airflow measure w. Gauss-Newton fits w to them, with the covariance
of the scenario's `[wind]` as its prior. The swing, the glide, and the errors of the velocity and the attitude
are the measurement's noise, each with its correlation in time.

Assumes small angles. The wind along the airflow is not seen, so it is known well only once the descent is
steep.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from recon.common.grid import Grid
from recon.common.planet import north_east_up
from recon.common.timeline import Event, body_at, parachute_name
from recon.common.uncertain import Uncertain
from recon.common.wind import altitude_of, gusts_along, jets_along, mean_wind
from recon.conditioning.record import ConditionedRecord
from recon.descent.parachute import COHERENCE, body_drag, first_canopy, pendulum, under_canopy
from recon.trajectory.increments import preintegrate
from recon.trajectory.motion import Trajectory
from scenarios import Scenario
from scenarios.common.constants import Array, Indices, Mask
from scenarios.config.schema.vehicle import Canopy

BIN, MOST_BINS = 1.5, 300  # s over which the force is averaged, unless that gives too many
NOISE_FLOOR = math.radians(0.1)  # assumed: what else turns the mean force of one bin
ITERATIONS = 3


@dataclass(frozen=True)
class CanopyWind:
    """North and east, a row for each of the trajectory's `rows`, which run from the mortar to the end."""

    rows: slice
    value: Array
    sigma: Array


@dataclass(frozen=True)
class Bins:
    """The means over each bin. The vectors are in the local axes north, east and up."""

    time: Array
    width: Array
    velocity: Uncertain
    force: Array
    attitude_error: Uncertain

    def __getitem__(self, kept: Mask) -> "Bins":
        return Bins(*(column[kept] for column in vars(self).values()))


def _bins(conditioned: ConditionedRecord, path: Trajectory, edges: Indices, local: Array) -> Bins:
    assert path.planet_from_body is not None
    assert path.attitude_error is not None
    grid, imu, width = Grid(path.time), conditioned.imu, np.diff(path.time[edges])
    delta_v = path.planet_from_body[grid.parent].apply(preintegrate(grid, imu.force, imu.rate).velocity)
    moved = grid.halfway(path.velocity.value) * grid.step[:, None]
    force, velocity = (
        np.diff(np.cumsum(own, axis=0)[edges], axis=0) / width[:, None] for own in (delta_v, moved)
    )
    return Bins(
        path.time[edges[:-1]] + 0.5 * width,
        width,
        Uncertain(velocity, path.velocity[edges[1:]].errors).mapped(lambda rows: rows @ local.T),
        force @ local.T,
        path.attitude_error[edges[1:]].mapped(lambda rows: rows @ local.T),
    )


def _smooth(coordinate: Array) -> Array:
    return np.asarray(np.exp(-0.5 * np.subtract.outer(coordinate, coordinate) ** 2))


def _prior(scenario: Scenario, position: Array) -> Array:
    """The covariance between the points, for north, east and up."""
    wind, gusts, jets = scenario.wind, gusts_along(scenario, position), jets_along(scenario, position)
    shear, in_gusts = wind.shear(altitude_of(scenario, position)), _smooth(gusts.coordinate)
    level = wind.steady_sigma_m_s**2 + np.outer(shear, shear) + wind.gust_sigma_m_s**2 * in_gusts
    level += np.outer(jets.sigma, jets.sigma) * _smooth(jets.coordinate)
    return np.array([level, level, wind.vertical_sigma_m_s**2 * in_gusts])


def _turning(
    conditioned: ConditionedRecord, canopy: Canopy, events: Mapping[str, Event], bins: Bins
) -> Array:
    """The covariance of the angle between the force and the airflow, in one plane."""
    body = body_at(conditioned.scenario, events, bins.time)
    drag = body.mass.value * np.linalg.norm(bins.force, axis=1)
    fraction, slope, frequency = pendulum(canopy, drag, *body_drag(conditioned.capsule, body))
    angle = frequency * bins.width
    apart = np.abs(np.subtract.outer(*[np.cumsum(angle) - 0.5 * angle] * 2))
    swing = math.radians(canopy.swing_deg) * (1.0 - slope) * np.sinc(angle / math.tau)
    glide = math.radians(canopy.glide_deg) * fraction
    covariance = np.outer(swing, swing) * np.cos(apart) * np.exp(-apart / COHERENCE)
    covariance += np.outer(glide, glide) * _smooth(bins.time / canopy.glide_s)
    return np.asarray(0.5 * covariance + NOISE_FLOOR**2 * np.eye(len(angle)))


def _linearised(bins: Bins, wind: Array, turning: Array) -> tuple[Array, Array, Array]:
    """The residuals, their Jacobian `[plane, bin, axis]` with respect to the wind, and their covariance."""
    air_velocity = bins.velocity.value - wind
    airspeed = np.maximum(np.linalg.norm(air_velocity, axis=1, keepdims=True), 1.0)
    along = air_velocity / airspeed
    side = np.cross(along[0], np.eye(3)[np.argmin(np.abs(along[[0, -1]]).sum(axis=0))])
    side = side - along * (along @ side)[:, None]
    side /= np.linalg.norm(side, axis=1, keepdims=True)
    across = np.array([side, np.cross(along, side)])
    residual = -np.sum(across * bins.force, axis=2) / np.linalg.norm(bins.force, axis=1)
    # North, east and up are left-handed, so the cross product has its factors the other way round.
    errors = [
        bins.attitude_error.dot(np.cross(axis, along)) - bins.velocity.dot(axis / airspeed) for axis in across
    ]
    covariance: Array = np.asarray(np.kron(np.eye(2), turning))
    for source in errors[0].errors:
        modes = np.hstack([own.errors[source] for own in errors])
        covariance += modes.T @ modes
    return residual.ravel(), -across / airspeed, covariance


def canopy_wind(
    conditioned: ConditionedRecord, path: Trajectory, events: Mapping[str, Event]
) -> CanopyWind | None:
    """None without an attitude, or without a few seconds under the full canopy."""
    scenario, canopy = conditioned.scenario, first_canopy(conditioned.scenario)
    full = under_canopy(scenario, events, path.time)
    if canopy is None or path.planet_from_body is None or not full.any() or np.ptp(path.time[full]) < 4 * BIN:
        return None
    rows = slice(int(np.searchsorted(path.time, events[parachute_name(scenario)].time)), None)
    path, full = path[rows], full[rows]
    count = min(int(np.ptp(path.time) / BIN), MOST_BINS)
    edges = np.unique(np.searchsorted(path.time, np.linspace(path.time[0], path.time[-1], count + 1)))
    position = 0.5 * (path.position.value[edges[1:]] + path.position.value[edges[:-1]])
    local = np.array(north_east_up(position[len(position) // 2]))
    every = _bins(conditioned, path, edges, local)
    seen = full[edges[:-1]] & full[edges[1:]] & (np.linalg.norm(every.force, axis=1) > 0.0)
    if not seen.any():
        return None
    bins, prior, forecast = every[seen], _prior(scenario, position), mean_wind(scenario, position) @ local.T
    turning, change = _turning(conditioned, canopy, events, bins), np.zeros_like(forecast)
    for _ in range(ITERATIONS):
        residual, jacobian, noise = _linearised(bins, (forecast + change)[seen], turning)
        with_wind = np.einsum("pki,ikn->pkni", jacobian, prior[:, seen])  # the residuals' covariance with it
        factor = cho_factor(
            noise + np.einsum("pkni,qni->pkqn", with_wind[:, :, seen], jacobian).reshape(noise.shape)
        )
        with_wind = with_wind.reshape(len(noise), -1)
        innovation = residual + np.sum(jacobian * change[seen], axis=2).ravel()
        change = (cho_solve(factor, innovation) @ with_wind).reshape(-1, 3)
    variance = np.einsum("ikk->ki", prior) - np.sum(with_wind * cho_solve(factor, with_wind), axis=0).reshape(
        -1, 3
    )
    change, sigma = (
        np.column_stack([np.interp(path.time, every.time, own) for own in columns.T[:2]])
        for columns in (change, np.sqrt(np.maximum(variance, 0.0)))
    )
    return CanopyWind(
        rows, scenario.wind.mean(altitude_of(scenario, path.position.value))[:, :2] + change, sigma
    )
