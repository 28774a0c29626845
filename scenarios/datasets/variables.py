"""The names and units that a truth and an estimate share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from scenarios.common.constants import Array

# name: CF units, long name, second dimension
VARIABLES = {
    "radius": ("m", "distance from the planet's centre", None),
    "altitude": ("m", "height above the site's radius", None),
    "datum_altitude": ("m", "height above the datum, which on Mars is the areoid", None),
    "latitude": ("degree", "planetocentric latitude", None),
    "geodetic_latitude": ("degree", "geodetic latitude", None),
    "geodetic_height": ("m", "height above the ellipsoid", None),
    "longitude": ("degree", "east longitude", None),
    "speed": ("m/s", "planet-relative speed", None),
    "alpha": ("degree", "angle of attack", None),
    "beta": ("degree", "angle of sideslip", None),
    "alpha_total": ("degree", "total angle of attack", None),
    "wind_north": ("m/s", "wind towards the north", None),
    "wind_east": ("m/s", "wind towards the east", None),
    "density": ("kg/m3", "density", None),
    "pressure": ("Pa", "static pressure", None),
    "temperature": ("K", "temperature", None),
    "dynamic_pressure": ("Pa", "dynamic pressure", None),
    "mach": ("1", "Mach number", None),
    "knudsen": ("1", "Knudsen number", None),
    "deceleration": ("m/s2", "sensed deceleration along the body axis, at the centre of mass", None),
    "position": ("m", "position in planet-fixed axes", "axis"),
    "velocity": ("m/s", "planet-relative velocity in planet-fixed axes", "axis"),
    "quaternion": ("1", "rotation from body to planet-fixed axes", "part"),
}
GAS = ("density", "pressure", "temperature")
LABELS = {"axis": ["x", "y", "z"], "part": ["w", "x", "y", "z"]}


def flight_dataset(
    time: Array,
    values: Mapping[str, Array],
    sigmas: Mapping[str, Array],
    events: Mapping[str, float],
    others: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """Wrap SI arrays, with angles in radians, as a truth or an estimate. `others` are added as they are."""
    variables = {}
    for name, (units, long_name, second) in VARIABLES.items():
        dims = ("time", second) if second else ("time",)
        value = np.degrees(values[name]) if units == "degree" else values[name]
        variables[name] = xr.Variable(
            dims, value % 360.0 if name == "longitude" else value, {"units": units, "long_name": long_name}
        )
        if name in sigmas:
            if name == "quaternion":
                dims, units, long_name = ("time", "axis"), "degree", "attitude about the planet-fixed axes"
            sigma = np.degrees(sigmas[name]) if units == "degree" else sigmas[name]
            attrs = {"units": units, "long_name": f"1 sigma of {long_name}"}
            variables[f"{name}_sigma"] = xr.Variable(dims, sigma, attrs)
    variables["event_time"] = xr.Variable(
        "event",
        np.array(list(events.values()), dtype=float),
        {"units": "s", "long_name": "time of each event"},
    )
    coords = {
        "time": ("time", time, {"units": "s", "long_name": "time from entry interface"}),
        "event": np.array(list(events), dtype=str),
        **LABELS,
    }
    return xr.Dataset({**variables, **(others or {})}, coords)
