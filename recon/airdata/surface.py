"""What the lander measured at the ground, and the hydrostatic integral anchored to it."""

from dataclasses import dataclass, replace

import numpy as np

from recon.airdata.flow import Air, Flow, gas_constant
from recon.planet import field_of, gravity_along
from recon.uncertain import Uncertain, constant_error
from scenarios import InputError, Record, Scenario
from scenarios.schema.sensors import SurfaceWeather

USABLE = 0.3  # relative sigma above which a pressure is not given


@dataclass(frozen=True)
class Surface:
    """Single values, at the landing point."""

    pressure: Uncertain | None
    temperature: Uncertain | None
    altitude: Uncertain


def surface_of(scenario: Scenario, record: Record) -> Surface:
    sheets = scenario.sheets(SurfaceWeather)

    def reading(quantity: str, key: str) -> Uncertain | None:
        for name, stream in record.holding(quantity).items():
            values = stream.data[quantity][stream.data[quantity] > 0.0]
            if len(values):
                sheet = sheets.get(name, next(iter(sheets.values()), SurfaceWeather(kind="surface_weather")))
                return constant_error(quantity.replace("_", " "), getattr(sheet, key)) + float(values.mean())
        return None

    terrain = scenario.terrain
    hills = np.tan(np.radians(terrain.slope_deg)) * terrain.slope_length_m
    altitude = constant_error("terrain", float(np.hypot(terrain.elevation_sigma_m, hills)))
    return Surface(
        reading("surface_pressure", "pressure_pa"), reading("surface_temperature", "temperature_k"), altitude
    )


def anchored_at_surface(scenario: Scenario, surface: Surface, flow: Flow, air: Air) -> Air:
    """Shift the pressure so that, carried through the unmeasured layer to the ground, it meets the surface's.

    A shift that is small at the bottom is large against the pressure a few scale heights up, so pressure and
    temperature end where their sigma passes `USABLE`. Mach and Knudsen numbers stay those of the top anchor.
    """
    if surface.pressure is None:
        raise InputError('reconstruction.anchor: the record has no surface pressure. Use anchor = "top".')
    lowest = air.temperature[-1:]
    mean = lowest if surface.temperature is None else (lowest + surface.temperature) * 0.5
    mean += constant_error("surface layer", scenario.reconstruction.surface_layer_sigma_k)
    height = flow.altitude[-1:] - surface.altitude
    position = flow.path.position.value[-1:]
    halfway = position * (1.0 - 0.5 * height.value / np.linalg.norm(position))
    gravity = float(np.linalg.norm(gravity_along(field_of(scenario), halfway)))
    bottom = (
        surface.pressure * (height * -gravity / (mean * gas_constant(scenario, flow.altitude[-1:]))).exp()
    )
    pressure = air.pressure + (bottom - air.pressure[-1:])
    usable = np.logical_and.accumulate(
        (pressure.sigma < USABLE * np.minimum(pressure.value, air.pressure.value))[::-1]
    )[::-1]
    pressure = Uncertain(np.where(usable, pressure.value, np.nan), pressure.errors)
    return replace(air, pressure=pressure, temperature=air.temperature * pressure / air.pressure)
