"""What a record says of the landing, and what a modelled descent makes of that for the filters."""

from dataclasses import dataclass

import numpy as np

from recon.common.planet import direction_of
from recon.common.uncertain import Uncertain, constant_error
from recon.conditioning.aiding import Series
from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.config.schema.sensors import LandingFix


@dataclass(frozen=True)
class Fix:
    sensor: str
    direction: Array | None  # from the planet's centre
    horizontal_sigma: float
    altitude: Uncertain | None
    frame_sigma: float  # m: how far the entry state's frame may be from this one's, north and east


@dataclass(frozen=True)
class EndMeasurements:
    """value = jacobian . (position, velocity) + white noise, at the end of the record. A row for each."""

    sensor: str
    time: float
    names: list[str]
    units: list[str]
    value: Array
    jacobian: Array
    sigma: Array


def fix_of(scenario: Scenario, series: dict[str, dict[str, Series]]) -> Fix | None:
    """The first landing fix that has a data sheet."""
    sheets = scenario.sheets(LandingFix)
    for name, own in series.items() if sheets else ():
        first = {
            key: float(own[key].value[0])
            for key in ("radius", "latitude", "longitude", "frame_sigma")
            if key in own and len(own[key].value)
        }
        if not first:
            continue
        sheet, direction, altitude = sheets.get(name, next(iter(sheets.values()))), None, None
        if {"latitude", "longitude"} <= first.keys():
            direction = direction_of(first["latitude"], first["longitude"])
        if "radius" in first:
            altitude = constant_error("landing fix", sheet.vertical_m) + np.array(
                [first["radius"] - 1e3 * scenario.site.radius_km]
            )
        return Fix(name, direction, sheet.horizontal_m, altitude, abs(first.get("frame_sigma", 0.0)))
    return None
