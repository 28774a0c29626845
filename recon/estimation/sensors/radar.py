"""A radar altimeter: height above the terrain straight below, and vertical speed.

    range = |r| - R - elevation - hills - roughness + bias        d/dr = u
    rate  = u . v + rate bias                                     d/dr = (v - (u . v) u) / |r|,  d/dv = u

u = r / |r| is the local vertical, and R is the site's radius. The hills and the roughness are smooth random
processes in the distance flown over the ground. Assumes that the radar measures along the vertical, whatever
the attitude.
"""

import math
from functools import partial

import numpy as np

from recon.common.planet import north_east_up
from recon.common.vectors import Quaternion, combine, dot, length, multiply
from recon.conditioning.record import ConditionedRecord
from recon.estimation.dynamics.clocks import delay_terms
from recon.estimation.dynamics.model import Dynamics
from recon.estimation.dynamics.wind import mean_wind, prior_sigma
from recon.estimation.sensors.common.channel import Channel, ErrorModel
from recon.estimation.setup import FilterSetup
from recon.estimation.state.layout import POSITION, VELOCITY, part, set_part, three
from recon.estimation.state.parameters import Source, Term
from recon.estimation.state.processes import smooth_process
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.config.schema.sensors import Radar

RANGE_NOISE_FLOOR, RATE_NOISE_FLOOR = 0.01, 0.001  # m and m/s, assumed
TYPICAL_BIAS, TYPICAL_RATE_BIAS, TYPICAL_SCALE = 0.5, 0.02, 1e-3  # m, m/s and a fraction; assumed
ELEVATION = Source("the site's elevation", "terrain.elevation_sigma_m", typical=30.0)
HILLS = Source("the terrain's slope", "terrain.slope_deg")
ROUGHNESS = Source("the terrain's roughness", "terrain.roughness_m")


@kernel
def predict_height(
    dynamics: Dynamics, k: int, attitude: Quaternion, physical: Array, arguments: Array, jacobian: Array
) -> float:
    radius = length(part(physical, POSITION))
    if len(jacobian):
        set_part(jacobian, POSITION, multiply(1.0 / radius, part(physical, POSITION)))
    return radius - dynamics.field.site_radius


@kernel
def predict_climb_rate(
    dynamics: Dynamics, k: int, attitude: Quaternion, physical: Array, arguments: Array, jacobian: Array
) -> float:
    radius, velocity = length(part(physical, POSITION)), part(physical, VELOCITY)
    up = multiply(1.0 / radius, part(physical, POSITION))
    rate = dot(up, velocity)
    if len(jacobian):
        set_part(jacobian, POSITION, combine(1.0 / radius, velocity, -rate / radius, up))
        set_part(jacobian, VELOCITY, up)
    return rate


FUNCTIONS = (predict_height, predict_climb_rate)


def _ground_speed(setup: FilterSetup) -> Array:
    """The rms of what the horizontal speed may be. Near the ground its error is as large as it is.

    Without gyros that error is the wind's. With them it is the entry's attitude error acting on all the
    velocity lost since, and the vehicle is also known to drift more or less with the wind.
    """
    scenario, track, start = setup.conditioned.scenario, setup.track, setup.conditioned.start
    position, velocity = track.position.value, track.velocity.value
    up = north_east_up(position)[2]
    level = velocity - up * np.einsum("ki,ki->k", velocity, up)[:, None]
    altitude = np.maximum(np.linalg.norm(position, axis=1) - setup.conditioned.field.site_radius, 0.0)
    variance = 2.0 * prior_sigma(scenario, altitude) ** 2
    if track.planet_from_body is not None:
        inertial = start.attitude_sigma**2 * np.sum((velocity - start.velocity) ** 2, axis=1)
        inertial += np.sum(start.modes[:, three(VELOCITY)] ** 2)
        inertial_weight = np.where(variance > 0.0, variance / np.maximum(variance + inertial, 1e-30), 1.0)
        level += (1.0 - inertial_weight[:, None]) * (mean_wind(scenario, position) - level)
        variance = inertial_weight * inertial
    return np.asarray(np.sqrt(np.sum(level**2, axis=1) + variance))


def _range_errors(sheet: Radar, setup: FilterSetup, channel: Channel) -> ErrorModel:
    """The terrain changes with the distance flown over it."""
    terrain, epochs, parameters = setup.conditioned.scenario.terrain, setup.epochs, setup.parameters
    distance = _ground_speed(setup) * epochs.duration * (epochs.time + epochs.duration > channel.time[0])
    hills = math.tan(math.radians(terrain.slope_deg)) * terrain.slope_length_m
    ground = (
        ("elevation", terrain.elevation_sigma_m, None, ELEVATION),
        ("hills", hills, smooth_process(distance / terrain.slope_length_m), HILLS),
        ("roughness", terrain.roughness_m, smooth_process(distance / terrain.roughness_length_m), ROUGHNESS),
    )
    name, height = channel.sensor, np.linalg.norm(setup.track.position.value, axis=1)
    source = Source(f"the range bias of '{name}'", f"sensors.{name}.bias_m", TYPICAL_BIAS, steps=True)
    bias = parameters.add("altimeter_bias", f"{name} bias", "m", sheet.bias_m, source=source)
    relief = [
        (parameters.add("terrain", f"terrain {name}", "m", sigma, process, source=source), -1.0)
        for name, sigma, process, source in ground
    ]
    return _with_shared_errors(sheet, setup, channel, [(bias, 1.0), *relief], height)


def _rate_errors(sheet: Radar, setup: FilterSetup, channel: Channel) -> ErrorModel:
    name, track = channel.sensor, setup.track
    source = Source(
        f"the rate bias of '{name}'", f"sensors.{name}.rate_bias_m_s", TYPICAL_RATE_BIAS, steps=True
    )
    bias = setup.parameters.add(
        "altimeter_bias", f"{name} rate bias", "m/s", sheet.rate_bias_m_s, source=source
    )
    climb_rate = np.sum(north_east_up(track.position.value)[2] * track.velocity.value, axis=1)
    return _with_shared_errors(sheet, setup, channel, [(bias, 1.0)], climb_rate)


def _with_shared_errors(
    sheet: Radar, setup: FilterSetup, channel: Channel, bias: list[Term], along: Array
) -> ErrorModel:
    """Range and rate have one scale factor and one clock. `along` is h on the track, at each epoch.

    The scale factor multiplies the measured range. The first predicted one may be wrong by its whole size.
    """
    name, parameters = channel.sensor, setup.parameters
    source = Source(f"the scale factor of '{name}'", f"sensors.{name}.scale_factor", TYPICAL_SCALE)
    scale = parameters.add("altimeter_bias", f"{name} scale", "1", sheet.scale_factor, source=source)
    delay = delay_terms(parameters, name, sheet, channel.time, setup.epochs.derivative(along, channel.time))
    if channel.name == "range":
        return ErrorModel([*bias, *delay, (scale, channel.value)])
    return ErrorModel([*bias, *delay], [(scale, 1.0)])


def channels(conditioned: ConditionedRecord) -> list[Channel]:
    found = []
    for name, series, sheet in conditioned.sensors(Radar, "range", "range_rate"):
        for quantity, units, sigma, function, errors in (
            ("range", "m", max(sheet.noise_m, RANGE_NOISE_FLOOR), predict_height, _range_errors),
            (
                "range_rate",
                "m/s",
                max(sheet.rate_noise_m_s, RATE_NOISE_FLOOR),
                predict_climb_rate,
                _rate_errors,
            ),
        ):
            if quantity in series:
                time, value = series[quantity]
                found.append(
                    Channel(name, quantity, units, time, value, sigma, function, None, partial(errors, sheet))
                )
    return found
