"""A radar altimeter: height above the terrain straight below, and vertical speed."""

import math
from functools import partial

import numpy as np

from recon.common.planet import GravityField, north_east_up
from recon.common.vectors import combine, dot, length, multiply
from recon.conditioning.record import ConditionedRecord
from recon.estimation.layout import POSITION, VELOCITY, part, set_part, three
from recon.estimation.measurements.channel import CLIMB, RADIUS, Channel, Setting
from recon.estimation.parameters import Term
from recon.estimation.processes import smooth
from recon.estimation.wind import mean_wind, prior_sigma
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.config.schema.sensors import Radar

BEST_RANGE, BEST_RATE = 0.01, 0.001  # m and m/s: no radar is taken as better than this


@kernel
def height(field: GravityField, point: Array, slopes: Array) -> float:
    radius = length(part(point, POSITION))
    if len(slopes):
        set_part(slopes, POSITION, multiply(1.0 / radius, part(point, POSITION)))
    return radius - field.site_radius


@kernel
def climb(point: Array, slopes: Array) -> float:
    radius, velocity = length(part(point, POSITION)), part(point, VELOCITY)
    up = multiply(1.0 / radius, part(point, POSITION))
    rate = dot(up, velocity)
    if len(slopes):
        set_part(slopes, POSITION, combine(1.0 / radius, velocity, -rate / radius, up))
        set_part(slopes, VELOCITY, up)
    return rate


def _ground_speed(setting: Setting) -> Array:
    """The rms of what the horizontal speed may be. Near the ground its error is as large as it is.

    Without gyros that error is the wind's. With them it is the entry's attitude error acting on all the
    velocity lost since, and the vehicle is also known to drift more or less with the wind.
    """
    scenario, track, start = setting.conditioned.scenario, setting.track, setting.conditioned.start
    position, velocity = track.position.value, track.velocity.value
    up = north_east_up(position)[2]
    level = velocity - up * np.einsum("ki,ki->k", velocity, up)[:, None]
    altitude = np.maximum(np.linalg.norm(position, axis=1) - setting.conditioned.field.site_radius, 0.0)
    variance = 2.0 * prior_sigma(scenario, altitude) ** 2
    if track.planet_from_body is not None:
        inertial = start.attitude_sigma**2 * np.sum((velocity - start.velocity) ** 2, axis=1)
        inertial += np.sum(start.modes[:, three(VELOCITY)] ** 2)
        trust = np.where(variance > 0.0, variance / np.maximum(variance + inertial, 1e-30), 1.0)
        level += (1.0 - trust[:, None]) * (mean_wind(scenario, position) - level)
        variance = trust * inertial
    return np.asarray(np.sqrt(np.sum(level**2, axis=1) + variance))


def _range_terms(sheet: Radar, setting: Setting, channel: Channel) -> list[Term]:
    """The terrain changes with the distance flown over it."""
    terrain, nodes, parameters = setting.conditioned.scenario.terrain, setting.nodes, setting.parameters
    distance = _ground_speed(setting) * nodes.duration * (nodes.time + nodes.duration > channel.time[0])
    hills = math.tan(math.radians(terrain.slope_deg)) * terrain.slope_length_m
    ground = (
        ("elevation", terrain.elevation_sigma_m, None),
        ("hills", hills, smooth(distance / terrain.slope_length_m)),
        ("roughness", terrain.roughness_m, smooth(distance / terrain.roughness_length_m)),
    )
    bias = parameters.add("altimeter_bias", f"{channel.sensor} bias", "m", sheet.bias_m)
    relief = [
        parameters.add("terrain", f"terrain {name}", "m", sigma, process) for name, sigma, process in ground
    ]
    return [(bias, 1.0), *((parameter, -1.0) for parameter in relief)]


def _rate_terms(sheet: Radar, setting: Setting, channel: Channel) -> list[Term]:
    name = f"{channel.sensor} rate bias"
    return [(setting.parameters.add("altimeter_bias", name, "m/s", sheet.rate_bias_m_s), 1.0)]


def channels(conditioned: ConditionedRecord) -> list[Channel]:
    found = []
    for name, stream, sheet in conditioned.sensors(Radar, "range", "range_rate"):
        for quantity, units, sigma, function, terms in (
            ("range", "m", max(sheet.noise_m, BEST_RANGE), RADIUS, _range_terms),
            ("range_rate", "m/s", max(sheet.rate_noise_m_s, BEST_RATE), CLIMB, _rate_terms),
        ):
            if quantity in stream:
                time, value = stream[quantity]
                found.append(
                    Channel(name, quantity, units, time, value, sigma, function, None, partial(terms, sheet))
                )
    return found
