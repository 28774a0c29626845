"""The names and units that a truth and an estimate share."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from scenarios.common.constants import Array

# name: CF units, long name, second dimension
PRIMARY: dict[str, tuple[str, str, str | None]] = {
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
CORRELATION = "by Sutton and Graves's correlation"
# These follow from the others, and a campaign's runs leave them out.
DERIVED: dict[str, tuple[str, str, str | None]] = {
    "flight_path": ("degree", "planet-relative flight-path angle, negative down", None),
    "azimuth": ("degree", "azimuth of the planet-relative velocity, clockwise from north", None),
    "velocity_north": ("m/s", "planet-relative velocity towards the north", None),
    "velocity_east": ("m/s", "planet-relative velocity towards the east", None),
    "velocity_down": ("m/s", "planet-relative velocity towards the planet's centre", None),
    "yaw": ("degree", "yaw from north, east and down", None),
    "pitch": ("degree", "pitch from north, east and down", None),
    "roll": ("degree", "roll from north, east and down", None),
    "bank": ("degree", "bank about the planet-relative velocity", None),
    "downrange": ("m", "distance along the great circle of the scenario's entry state", None),
    "crossrange": ("m", "distance to the right of that great circle", None),
    "reynolds": ("1", "free-stream Reynolds number on the vehicle's diameter", None),
    "heat_flux": ("W/m2", f"stagnation-point heat flux, {CORRELATION}", None),
    "heat_load": ("J/m2", f"stagnation-point heat load from entry to the parachute, {CORRELATION}", None),
}
VARIABLES = PRIMARY | DERIVED
# The angles that wrap, each with the start of its 360 degrees.
WRAPPING = {"longitude": 0.0, "azimuth": 0.0, "yaw": 0.0, "alpha": -180.0, "roll": -180.0, "bank": -180.0}
GAS = ("density", "pressure", "temperature")
LABELS = {"axis": ["x", "y", "z"], "part": ["w", "x", "y", "z"]}


def in_its_range(name: str, value: Array) -> Array:
    """An angle that wraps, in degrees. Any other variable is returned as it is."""
    return (
        np.asarray(value - 360.0 * np.floor((value - WRAPPING[name]) / 360.0)) if name in WRAPPING else value
    )


def flight_dataset(
    time: Array,
    values: Mapping[str, Array],
    sigmas: Mapping[str, Array],
    events: Mapping[str, float],
    others: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """Wrap SI arrays, with angles in radians, as a truth or an estimate. `others` are added as they are."""
    variables = {}
    for name in (name for name in VARIABLES if name in PRIMARY or name in values):
        units, long_name, second = VARIABLES[name]
        dims = ("time", second) if second else ("time",)
        value = np.degrees(values[name]) if units == "degree" else values[name]
        variables[name] = xr.Variable(
            dims, in_its_range(name, value), {"units": units, "long_name": long_name}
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
