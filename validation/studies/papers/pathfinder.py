"""The real Pathfinder record by `drag`, which is Withers's method, and flights through its atmosphere."""

import math
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

import recon
import scenarios
from scenarios import Record, Scenario, Stream
from scenarios.common.constants import Array
from truthsim.simulation import truth_and_record
from validation.scoring.case import reconstruct_quietly
from validation.scoring.summary import RELATIVE

Changes = Mapping[str, Any]


def scenario(*changes: Changes) -> Scenario:
    return scenarios.load("pathfinder", {key: value for own in changes for key, value in own.items()})


def real_record() -> Record:
    return scenarios.flight_record("pathfinder")


def with_imu(record: Record, time: Array, data: Mapping[str, Array]) -> Record:
    return replace(record, streams={**record.streams, "imu": Stream(time, data)})


def by_drag(record: Record, *changes: Changes) -> xr.Dataset:
    return reconstruct_quietly(scenario(*changes), record, method="drag")


@cache
def nominal() -> xr.Dataset:
    return by_drag(real_record())


def measured_profile(estimate: xr.Dataset) -> xr.Dataset:
    profile = recon.altitude_profile(estimate)
    return profile.isel(altitude=profile.extrapolated.values == 0)


def change_in(name: str, estimate: xr.Dataset) -> tuple[Array, Array]:
    """From the nominal profile at each altitude, in per cent or in kelvin; and those altitudes in km."""
    own, other = xr.align(*(measured_profile(side)[name] for side in (estimate, nominal())))
    change = 100.0 * (own / other - 1.0) if name in RELATIVE else own - other
    return change.values, 1e-3 * change.altitude.values


def within(curve: tuple[Array, Array], low: float, high: float) -> Array:
    values, heights = curve
    return values[(heights >= low) & (heights <= high)]


def largest(values: Array) -> float:
    return float(np.abs(values).max())


def at_mortar(estimate: xr.Dataset, name: str) -> float:
    """At the time of the nominal mortar, or as near before it as the estimate reaches."""
    return float(np.interp(nominal().event_time.sel(event="parachute") - 0.1, estimate.time, estimate[name]))


def apart(first: xr.Dataset, second: xr.Dataset) -> float:
    """The distance in km between two positions."""
    return 1e-3 * math.dist(first.position.values, second.position.values)


@contextmanager
def table_file(header: str, *columns: Array) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="edlrecon-") as folder:
        np.savetxt(
            path := Path(folder, "table.csv"),
            np.column_stack(columns),
            "%.9g",
            ",",
            header=header,
            comments="",
        )
        yield path


@contextmanager
def drag_of_two() -> Iterator[Changes]:
    with table_file("mach,axial_coefficient", np.array([0.1, 50.0]), np.full(2, 2.0)) as path:
        yield {"aerodynamics.table": path, "aerodynamics.rarefied_bridge": False}


def flight(*changes: Changes) -> tuple[xr.Dataset, Record]:
    """Undispersed, with a perfect accelerometer. That it starts above a reconstructed profile is no fault."""
    nominal = scenario({"simulation.disperse": [], "sensors.imu.perfect": True}, *changes)
    return truth_and_record(nominal, 0, whole=True)


def through_own_atmosphere(*changes: Changes, estimate: xr.Dataset | None = None) -> xr.Dataset:
    """The truth of a flight through the atmosphere that the real record gives."""
    profile = recon.altitude_profile(nominal() if estimate is None else estimate)
    columns = (profile[name].values for name in ("altitude", "temperature", "density"))
    with table_file("altitude [m],temperature [K],density [kg/m3]", *columns) as path:
        return flight({"atmosphere.table": path, "atmosphere.layers": "spherical"}, *changes)[0]
