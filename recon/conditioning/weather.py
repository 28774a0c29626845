"""The pressure and temperature that the lander measured at the ground, and the ground's altitude."""

from dataclasses import dataclass

import numpy as np

from recon.common.uncertain import Uncertain, constant_error
from scenarios import Record, Scenario
from scenarios.config.schema.sensors import SurfaceWeather


@dataclass(frozen=True)
class Surface:
    """Single values, at the landing point."""

    pressure: Uncertain | None
    temperature: Uncertain | None
    altitude: Uncertain
    sensor: str = ""  # the one that measured the pressure


def surface_of(scenario: Scenario, record: Record) -> Surface:
    sheets = scenario.sheets(SurfaceWeather)

    def measurement(quantity: str, key: str) -> Uncertain | None:
        for name, stream in record.holding(quantity).items():
            values = stream.data[quantity][stream.data[quantity] > 0.0]
            if len(values):
                sheet = sheets.get(name, next(iter(sheets.values()), SurfaceWeather(kind="surface_weather")))
                return constant_error(quantity.replace("_", " "), getattr(sheet, key)) + float(values.mean())
        return None

    terrain = scenario.terrain
    relief = np.tan(np.radians(terrain.slope_deg)) * terrain.slope_length_m
    altitude = constant_error("terrain", float(np.hypot(terrain.elevation_sigma_m, relief)))
    return Surface(
        measurement("surface_pressure", "pressure_pa"),
        measurement("surface_temperature", "temperature_k"),
        altitude,
        next(iter(record.holding("surface_pressure")), ""),
    )
