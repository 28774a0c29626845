"""A radar altimeter: height above the terrain straight below, and vertical speed.

    range = |r| - R - map - elevation - hills - roughness  d/dr = u - the map's slope
    rate  = u . v                                          d/dr = (v - (u . v) u) / |r|,  d/dv = u
    z = (1 + scale factor) h + bias - clock error dh/dt    for h = range or rate

u = r / |r| is the local vertical, and R is the site's radius. The hills and the roughness are smooth random
processes in the distance flown over the ground. Assumes that the radar measures along the vertical, whatever
the attitude. `radar_beams.py` has one that does not.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from recon.common.planet import north_east_up
from recon.common.vectors import Quaternion, combine, dot, length, multiply
from recon.conditioning.aiding import Series
from recon.conditioning.record import ConditionedRecord
from recon.estimation.dynamics.clocks import delay_terms
from recon.estimation.dynamics.model import Dynamics
from recon.estimation.sensors.common.channel import Channel, ErrorModel
from recon.estimation.sensors.common.ground_track import height_below
from recon.estimation.sensors.common.terrain_map import map_at
from recon.estimation.sensors.radar_swing import swing_terms
from recon.estimation.setup import FilterSetup
from recon.estimation.state.layout import PHYSICAL, POSITION, VELOCITY, part, set_part
from recon.estimation.state.parameters import Source
from scenarios import InputError
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from scenarios.config.schema.sensors import Radar

RANGE_NOISE_FLOOR, RATE_NOISE_FLOOR = 0.01, 0.001  # m and m/s, assumed
MISHAP = " (a false lock, or a failure)"
TYPICAL_BIAS, TYPICAL_RATE_BIAS, TYPICAL_SCALE = 0.5, 0.02, 1e-3  # m, m/s and a fraction; assumed


@kernel
def predict_height(
    dynamics: Dynamics, k: int, attitude: Quaternion, physical: Array, arguments: Array, jacobian: Array
) -> float:
    """The arguments are a map's level and its slope."""
    position, slope = part(physical, POSITION), part(arguments, 1)
    radius = length(position)
    if len(jacobian):
        set_part(jacobian, POSITION, combine(1.0 / radius, position, -1.0, slope))
        jacobian[PHYSICAL] = -1.0
    return float(radius - dynamics.field.site_radius - arguments[0] - dot(slope, position))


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


def sheet_errors(
    sheet: Radar, setup: FilterSetup, channel: Channel, change: Array, beam: str = ""
) -> ErrorModel:
    """A channel's own bias, and the scale factor and the clock that all share. `change` is dh/dt.

    The scale factor multiplies the measured range, because the first prediction can be 100 % wrong.
    """
    name, add, is_range = channel.sensor, setup.parameters.add, channel.units == "m"
    if is_range:
        source = Source(f"the range bias of '{name}'", f"sensors.{name}.bias_m", TYPICAL_BIAS, steps=True)
        bias = add("altimeter_bias", f"{name} bias{beam}", "m", sheet.bias_m, source=source)
    else:
        key = f"sensors.{name}.rate_bias_m_s"
        source = Source(f"the rate bias of '{name}'", key, TYPICAL_RATE_BIAS, steps=True)
        bias = add("altimeter_bias", f"{name} rate bias{beam}", "m/s", sheet.rate_bias_m_s, source=source)
    source = Source(f"the scale factor of '{name}'", f"sensors.{name}.scale_factor", TYPICAL_SCALE)
    scale = add("altimeter_bias", f"{name} scale", "1", sheet.scale_factor, source=source)
    terms = [(bias, 1.0), *delay_terms(setup.parameters, name, sheet, channel.time, change)]
    return ErrorModel([*terms, (scale, channel.value)]) if is_range else ErrorModel(terms, [(scale, 1.0)])


def _range_errors(sheet: Radar, setup: FilterSetup, channel: Channel) -> ErrorModel:
    epochs, radius = setup.epochs, np.linalg.norm(setup.track.position.value, axis=1)
    own = sheet_errors(sheet, setup, channel, epochs.derivative(radius, channel.time))
    return replace(
        own,
        bias=[
            *own.bias,
            *((each, -weight) for each, weight in height_below(setup, channel.time)),
            *swing_terms(sheet, setup, channel),
        ],
        arguments=map_at(
            setup, channel.time, setup.track.position.value[epochs.index(channel.time)], channel.sensor
        ),
    )


def _rate_errors(sheet: Radar, setup: FilterSetup, channel: Channel) -> ErrorModel:
    climb_rate = np.sum(north_east_up(setup.track.position.value)[2] * setup.track.velocity.value, axis=1)
    own = sheet_errors(sheet, setup, channel, setup.epochs.derivative(climb_rate, channel.time))
    return replace(own, bias=[*own.bias, *swing_terms(sheet, setup, channel)])


def noise_sigmas(sheet: Radar) -> tuple[float, float]:
    """Of a range and of a rate."""
    return max(sheet.noise_m, RANGE_NOISE_FLOOR), max(sheet.rate_noise_m_s, RATE_NOISE_FLOOR)


def check_columns(name: str, series: dict[str, Series], sheet: Radar) -> None:
    for quantity in series.keys() & {"range", "range_rate"}:
        values = series[quantity].value
        if (count := values.shape[1] if values.ndim == 2 else 1) != max(len(sheet.beams), 1):
            raise InputError(
                f"The record's '{name}' has {count} beam{'s' * (count > 1)}, and its data sheet has "
                f"{len(sheet.beams) or 'none'}. Give each beam's direction in sensors.{name}.beams."
            )


def channels(conditioned: ConditionedRecord) -> list[Channel]:
    found = []
    for name, series, sheet in conditioned.sensors(Radar, "range", "range_rate"):
        check_columns(name, series, sheet)
        for quantity, units, sigma, function, errors in zip(
            ("range", "range_rate"),
            ("m", "m/s"),
            noise_sigmas(sheet),
            FUNCTIONS,
            (_range_errors, _rate_errors),
            strict=True,
        ):
            if quantity in series and not sheet.beams:
                time, value = series[quantity]
                found.append(
                    Channel(
                        name,
                        quantity,
                        units,
                        time,
                        value,
                        sigma,
                        function,
                        None,
                        partial(errors, sheet),
                        needs_smoothed=quantity == "range" and conditioned.terrain is not None,
                        mishap=MISHAP,
                    )
                )
    return found
