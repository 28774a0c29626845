"""The geopotential height that a pressure stands for.

    dZ = -H d ln p        H = R T / g0        Z = (Phi - Phi_site) / g0

g0 is gravity at the site. With a forecast, Z is that table's height of the pressure. Without one, a
thermometer gives T along the way, and Z is known but for a constant. That is how Huygens's heights were
found.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import PchipInterpolator

from recon.airdata.sounding import Static, static_pressure, static_temperature
from recon.common.planet import GravityField, direction_of, gravity_along, potential
from recon.conditioning.air import AirSeries
from recon.conditioning.record import ConditionedRecord
from scenarios import InputError
from scenarios.common.constants import GAS_CONSTANT, Array, Mask
from scenarios.config.schema.sensors import Barometer

BEYOND = 0.1  # of ln p: how far outside the forecast a pressure may lie
FINE = 200  # the fewest steps of an integral over it


@dataclass(frozen=True)
class Column:
    """The vertical at the site."""

    field: GravityField
    up: Array

    @property
    def gravity(self) -> float:
        return float(np.linalg.norm(gravity_along(self.field, self.field.site_radius * self.up[None])))

    @property
    def site_potential(self) -> float:
        return float(potential(self.field, self.field.site_radius * self.up[None])[0])

    def height(self, position: Array) -> Array:
        return (potential(self.field, position) - self.site_potential) / self.gravity

    def at_altitude(self, altitude: Array) -> Array:
        return self.height((self.field.site_radius + altitude)[:, None] * self.up)


def column_of(conditioned: ConditionedRecord) -> Column:
    return Column(conditioned.field, direction_of(*np.radians(conditioned.scenario.site_place())))


class ForecastHeights:
    def __init__(self, column: Column, altitude: Array, pressure: Array) -> None:
        if not (np.diff(pressure) < 0.0).all():
            raise InputError(
                "reconstruction.forecast: its pressure does not fall with height. Check the table."
            )
        self.levels = -np.log(pressure)
        self.curve = PchipInterpolator(self.levels, height := column.at_altitude(altitude))
        fine = np.linspace(self.levels[0] - BEYOND, self.levels[-1] + BEYOND, 4 * len(height) + FINE)
        height, scale_height = self.at(np.exp(-fine))
        total = cumulative_trapezoid(1.0 / scale_height, fine, initial=0.0)
        self._per_scale_height = fine, total - np.interp(0.0, height, total)

    def covers(self, pressure: Array) -> Mask:
        level = -np.log(pressure)
        return np.asarray((level > self.levels[0] - BEYOND) & (level < self.levels[-1] + BEYOND))

    def at(self, pressure: Array) -> tuple[Array, Array]:
        """Z and H. Beyond the table, H is held."""
        level = -np.log(pressure)
        inside = np.clip(level, *self.levels[[0, -1]])
        scale_height = self.curve(inside, 1)
        return self.curve(inside) + scale_height * (level - inside), scale_height

    def warming(self, pressure: Array) -> Array:
        """dZ / dH, for one change of H at every height: H times the integral of dZ / H^2 from the site."""
        return np.asarray(self.at(pressure)[1] * np.interp(-np.log(pressure), *self._per_scale_height))


def integrated(scale_height: Array, log_pressure: Array) -> Array:
    """Z, counted from the first sample."""
    return np.asarray(-cumulative_trapezoid(scale_height, log_pressure, initial=0.0))


class Heights(NamedTuple):
    value: Array
    scale_height: Array
    pressure: Static
    temperature: Static | None  # if the heights are a thermometer's


def forecast_heights(conditioned: ConditionedRecord) -> ForecastHeights | None:
    if (forecast := conditioned.forecast) is None or forecast.pressure is None:
        return None
    return ForecastHeights(column_of(conditioned), forecast.height, forecast.pressure)


def heights_of(
    conditioned: ConditionedRecord,
    forecast: ForecastHeights | None,
    series: AirSeries[Barometer],
    altitude: Array,
    square: Array,
) -> Heights:
    """`square` is that of the airspeed."""
    planet, g0 = conditioned.scenario.planet, column_of(conditioned).gravity
    if forecast:
        pressure = static_pressure(series, g0 * forecast.at(series.value)[1], square)
        return Heights(*forecast.at(pressure.value), pressure, None)
    temperature = static_temperature(conditioned.thermometers[0].at(series.time), planet, altitude, square)
    per_density = temperature.value * GAS_CONSTANT / planet.molar_mass(altitude)
    pressure = static_pressure(series, per_density, square)
    return Heights(
        integrated(per_density / g0, np.log(pressure.value)), per_density / g0, pressure, temperature
    )
