"""The air that a barometer and a thermometer measure directly (Withers 2.13).

    T = x_T - r V^2 / (2 c_p)        p = x_p / (1 + k V^2 / (2 R T))        rho = p / (R T)

x is a sensor's input, once its lag is removed (`conditioning/air.py`). V is the airspeed, r the recovery
factor and k the pressure coefficient of the mounting. Assumes an ideal gas of the scenario's molar mass.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from recon.common.uncertain import Uncertain, chain, constant_error, smooth_error
from recon.conditioning.air import AirSeries
from recon.conditioning.record import ConditionedRecord
from scenarios.common.constants import GAS_CONSTANT, Array, Mask
from scenarios.config.schema.sensors import Barometer, Thermometer
from scenarios.config.schema.world import Planet

# Assumed, for a data sheet that gives none: the size of each error, with the bias as a share of the value.
TYPICAL_BIAS, TYPICAL_MOUNTING, TYPICAL_OFFSET = 1e-3, 0.01, 0.01
NOISE_MODES = 4


class SensorError(NamedTuple):
    """One constant error of a sensor."""

    sensor: str
    words: str
    key: str  # on its data sheet
    units: str
    sigma: float
    typical: float
    partial: Array  # of the static value that is found, with respect to it

    @property
    def name(self) -> str:
        return f"{self.sensor} {self.words}"


class Static(NamedTuple):
    value: Array
    sigma: Array  # of the white noise
    by_square: Array  # its partial derivative with respect to V^2
    errors: list[SensorError]


@dataclass(frozen=True)
class Doubts:
    """What a filter found against the data sheets."""

    sigmas: Mapping[str, float] = field(default_factory=dict)  # by the name of a `SensorError`
    rejected: Mapping[str, Array] = field(default_factory=dict)  # times, by sensor
    heights: Mapping[str, float] = field(default_factory=dict)  # m: a barometer's further error


def _errors(
    series: AirSeries[Any], bias: SensorError, mounting: SensorError, gain: Array
) -> list[SensorError]:
    """`gain` is the static value's partial derivative with respect to the sensor's input."""
    name, sheet, rate = series.sensor, series.sheet, gain * series.rate
    return [
        bias,
        mounting,
        SensorError(name, "scale factor", "scale_factor", "1", sheet.scale_factor, 0.0, gain * series.value),
        SensorError(name, "lag", "lag_sigma", "1", sheet.lag_sigma, 0.0, -sheet.lag_s * rate),
        SensorError(name, "clock offset", "clock_offset_s", "s", sheet.clock_offset_s, TYPICAL_OFFSET, -rate),
        SensorError(name, "clock rate", "clock_rate", "1", sheet.clock_rate, 0.0, -rate * series.time),
    ]


def static_temperature(
    series: AirSeries[Thermometer], planet: Planet, altitude: Array, square: Array
) -> Static:
    """`square` is that of the airspeed."""
    name, sheet, one = series.sensor, series.sheet, np.ones(len(square))
    rise = 0.5 / planet.heat_capacity(series.value, altitude)
    bias = SensorError(
        name, "bias", "bias_k", "K", sheet.bias_k, TYPICAL_BIAS * float(series.value.mean()), one
    )
    mounting = SensorError(
        name, "mounting", "recovery_factor_sigma", "1", sheet.recovery_factor_sigma, 0.0, rise * square
    )
    by_square = -sheet.recovery_factor * rise
    return Static(
        series.value + by_square * square, series.sigma, by_square, _errors(series, bias, mounting, one)
    )


def static_pressure(series: AirSeries[Barometer], per_density: Array, square: Array) -> Static:
    """`per_density` is p / rho."""
    name, sheet = series.sensor, series.sheet
    gain = 1.0 / np.maximum(1.0 + 0.5 * sheet.pressure_coefficient * square / per_density, 0.1)
    value = series.value * gain
    by_share = 0.5 * value * gain / per_density
    bias = SensorError(name, "bias", "bias_pa", "Pa", sheet.bias_pa, TYPICAL_BIAS * float(value.mean()), gain)
    sigma = sheet.pressure_coefficient_sigma
    mounting = SensorError(
        name, "mounting", "pressure_coefficient_sigma", "1", sigma, TYPICAL_MOUNTING, by_share * square
    )
    by_square = -sheet.pressure_coefficient * by_share
    return Static(value, series.sigma * gain, by_square, _errors(series, bias, mounting, gain))


class Measured(NamedTuple):
    quantity: Uncertain  # finite at every time
    valid: Mask


def _measured(
    whole: AirSeries[Any], time: Array, static: Static, square: Uncertain, doubts: Doubts
) -> Measured:
    quantity = chain(static.value, (static.by_square, square))
    quantity += smooth_error(f"{whole.sensor} noise", static.sigma, time / whole.interval, NOISE_MODES)
    for own in static.errors:
        quantity += constant_error(own.name, max(own.sigma, doubts.sigmas.get(own.name, 0.0)) * own.partial)
    rejected = np.isin(whole.time, doubts.rejected.get(whole.sensor, ()))
    return Measured(quantity, whole.covers(time) & (np.interp(time, whole.time, rejected) == 0.0))


def _best(found: list[Measured]) -> Measured | None:
    """At each time, the sensor with the least sigma."""
    if len(found) < 2:
        return found[0] if found else None
    best = np.argmin([np.where(own.valid, own.quantity.sigma, np.inf) for own in found], axis=0)
    parts = [own.quantity * (best == n).astype(float) for n, own in enumerate(found)]
    return Measured(sum(parts[1:], parts[0]), np.any([own.valid for own in found], axis=0))


def sounding(
    conditioned: ConditionedRecord, time: Array, altitude: Array, airspeed: Uncertain, doubts: Doubts
) -> tuple[Measured | None, Measured | None]:
    """The pressure and the temperature at each time."""
    planet, square = conditioned.scenario.planet, airspeed * airspeed
    temperature = _best(
        [
            _measured(
                own, time, static_temperature(own.at(time), planet, altitude, square.value), square, doubts
            )
            for own in conditioned.thermometers
        ]
    )
    per_density = np.full(len(time), planet.sound_speed_m_s**2 / planet.specific_heat_ratio)
    if temperature:
        per_density = temperature.quantity.value * GAS_CONSTANT / planet.molar_mass(altitude)
    pressures = []
    for own in conditioned.barometers:
        static = static_pressure(own.at(time), per_density, square.value)
        found, valid = _measured(own, time, static, square, doubts)
        further = doubts.heights.get(own.sensor, 0.0) / planet.scale_height * static.value
        pressures.append(Measured(found + constant_error(f"{own.sensor} misfit", further), valid))
    return _best(pressures), temperature
