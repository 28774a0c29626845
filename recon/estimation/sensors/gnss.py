"""A GNSS fix, as distances along the geodetic north, east and up of the place that it gives.

    position:  z = a . (r + C l - e v - r0) + drift        velocity:  z = a . (v + C (w x l) - e (C f + g))

a is the axis, l the antenna's lever arm, r0 the start, and e the error of the time tag. w is the angular rate
and f the specific force. The north and the east of a fix are square to the ellipsoid's normal through it, so
they hold at any height, and a fix needs none. Without an attitude, the lever arm counts as noise.
"""

from functools import partial

import numpy as np

from recon.common.planet import direction_of, gravity, north_east_up
from recon.common.vectors import (
    ZERO,
    Quaternion,
    combine,
    compose,
    cross,
    dot,
    from_rotation_vector,
    multiply,
    rotate,
)
from recon.conditioning.aiding import Series
from recon.conditioning.record import ConditionedRecord
from recon.estimation.dynamics.clocks import clock_terms
from recon.estimation.dynamics.model import Dynamics
from recon.estimation.sensors.common.channel import Argument, Channel, ErrorModel
from recon.estimation.setup import FilterSetup
from recon.estimation.state.layout import ATTITUDE, PHYSICAL, POSITION, VELOCITY, part, set_part
from recon.estimation.state.parameters import Source
from recon.estimation.state.processes import gauss_markov
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.config.schema.sensors import Gnss

AXIS, ARM, REST, DELAY = 0, 3, 6, 9  # places among the arguments. The rest are r0, or f
NOISE_FLOOR, VELOCITY_FLOOR = 0.01, 0.001  # m and m/s, assumed
INSTANT = 0.05  # s to each side, over which the IMU's output is averaged
LOCAL = ("north", "east", "down")


@kernel
def _turned(
    dynamics: Dynamics, attitude: Quaternion, physical: Array, arguments: Array, first: int
) -> tuple[float, float, float]:
    if not len(dynamics.strapdown):
        return ZERO
    return rotate(compose(from_rotation_vector(part(physical, ATTITUDE)), attitude), part(arguments, first))


@kernel
def predict_position(
    dynamics: Dynamics, k: int, attitude: Quaternion, physical: Array, arguments: Array, jacobian: Array
) -> float:
    axis, arm = part(arguments, AXIS), _turned(dynamics, attitude, physical, arguments, ARM)
    speed, delay = dot(axis, part(physical, VELOCITY)), arguments[DELAY]
    if len(jacobian):
        set_part(jacobian, POSITION, axis)
        set_part(jacobian, VELOCITY, multiply(-delay, axis))
        set_part(jacobian, ATTITUDE, cross(arm, axis))
        jacobian[PHYSICAL + DELAY] = -speed
    from_start = combine(1.0, part(physical, POSITION), -1.0, part(arguments, REST))
    return float(dot(axis, from_start) + dot(axis, arm) - delay * speed)


@kernel
def predict_velocity(
    dynamics: Dynamics, k: int, attitude: Quaternion, physical: Array, arguments: Array, jacobian: Array
) -> float:
    axis, delay = part(arguments, AXIS), arguments[DELAY]
    arm = _turned(dynamics, attitude, physical, arguments, ARM)
    force = _turned(dynamics, attitude, physical, arguments, REST)
    acceleration = dot(axis, force) + dot(axis, gravity(dynamics.field, part(physical, POSITION)))
    acceleration *= len(dynamics.strapdown) > 0
    if len(jacobian):
        set_part(jacobian, VELOCITY, axis)
        set_part(jacobian, ATTITUDE, cross(combine(1.0, arm, -delay, force), axis))
        jacobian[PHYSICAL + DELAY] = -acceleration
    return float(dot(axis, part(physical, VELOCITY)) + dot(axis, arm) - delay * acceleration)


FUNCTIONS = (predict_position, predict_velocity)


def _errors(sheet: Gnss, drift_key: str, setup: FilterSetup, channel: Channel) -> ErrorModel:
    name, parameters, bias = channel.sensor, setup.parameters, []
    if drift_key and (sigma := getattr(sheet, drift_key)):
        words = f"the {drift_key.split('_')[1]} drift of '{name}'"
        process = gauss_markov(setup.epochs.duration / sheet.drift_time_s)
        source = Source(words, f"sensors.{name}.{drift_key}")
        bias.append(
            (
                parameters.add(
                    "gnss_errors", f"{name} drift {channel.name}", "m", sigma, process, source=source
                ),
                1.0,
            )
        )
    return ErrorModel(
        bias=bias, arguments=[Argument(terms=clock_terms(parameters, name, sheet, channel.time))]
    )


def _positions(
    conditioned: ConditionedRecord, name: str, series: dict[str, Series], sheet: Gnss
) -> list[Channel]:
    tag, latitude = series["gnss_latitude"]
    longitude, start = series["gnss_longitude"].value, conditioned.start.position
    heights = series.get("gnss_height", Series(tag[:0], tag[:0]))
    height = np.zeros(len(tag))
    height[has_height := np.isin(tag, heights.time)] = heights.value
    place = conditioned.scenario.planet.ellipsoid.position(latitude, longitude, height)
    unseen = 0.0 if conditioned.imu.has_six_axes else np.linalg.norm(sheet.position_m) / 3.0**0.5
    found = []
    for label, axis in zip(
        ("north", "east", "height"), north_east_up(direction_of(latitude, longitude)), strict=True
    ):
        side = "vertical" if label == "height" else "horizontal"
        channel = Channel(
            name,
            label,
            "m",
            tag - sheet.latency_s,
            np.sum(axis * (place - start), axis=1),
            max(float(np.hypot(getattr(sheet, f"{side}_m"), unseen)), NOISE_FLOOR),
            predict_position,
            np.hstack([axis, np.tile([*sheet.position_m, *start], (len(tag), 1))]),
            partial(_errors, sheet, f"drift_{side}_m"),
            has_scale=False,
        )
        found.append(channel.where(has_height) if label == "height" else channel)
    return found


def _velocities(
    conditioned: ConditionedRecord, name: str, series: dict[str, Series], sheet: Gnss
) -> list[Channel]:
    (tag, velocity), imu = series["gnss_velocity"], conditioned.imu
    rows, time = np.isin(series["gnss_latitude"].time, tag), tag - sheet.latency_s
    north, east, up = north_east_up(
        direction_of(*(series[f"gnss_{key}"].value[rows] for key in ("latitude", "longitude")))
    )
    force = imu.force.between(imu.force.mean, time - INSTANT, time + INSTANT) / (2.0 * INSTANT)
    rate = imu.rate.at(time)[0] if imu.rate else np.zeros_like(force)
    arm = np.cross(rate, sheet.position_m)
    sigma = max(
        float(np.hypot(sheet.velocity_m_s, imu.gyro.bias * np.linalg.norm(sheet.position_m))), VELOCITY_FLOOR
    )
    return [
        Channel(
            name,
            f"velocity_{label}",
            "m/s",
            time,
            value,
            sigma,
            predict_velocity,
            np.hstack([axis, arm, force]),
            partial(_errors, sheet, ""),
            has_scale=False,
        ).where(np.isfinite(value))
        for label, axis, value in zip(LOCAL, (north, east, -up), velocity.T, strict=True)
    ]


def channels(conditioned: ConditionedRecord) -> list[Channel]:
    found = []
    for name, series, sheet in conditioned.sensors(Gnss, "gnss_latitude"):
        found += _positions(conditioned, name, series, sheet)
        found += _velocities(conditioned, name, series, sheet) if "gnss_velocity" in series else []
    return found
