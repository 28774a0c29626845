"""The real flights that ship with the package. `data/flights/README.md` has the credits."""

import math
import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from scenarios.common.errors import InputError, suggest
from scenarios.records.archives import archived_imu
from scenarios.records.readers import read_record
from scenarios.records.record import Record, Stream
from scenarios.tables.delimited import read_table

if TYPE_CHECKING:
    import xarray as xr

FOLDER = Path(__file__).parents[1] / "data" / "flights"


@dataclass(frozen=True)
class RealFlight:
    title: str
    credit: str
    contents: str
    landing: tuple[float, float, float, float]  # time in s, radius in m, latitude and longitude in degrees
    frame_sigma: float = 0.0  # m: how far the entry state's frame may be from the landing point's
    weather: dict[str, float] = field(default_factory=dict)
    events: dict[str, float] = field(default_factory=dict)


FLIGHTS = {
    "pathfinder": RealFlight(
        "Mars Pathfinder, 4 July 1997",
        "NASA PDS: J. T. Schofield, MPFL-M-ASIMET-2/3-EDR/RDR-EDL-V1.0 (record); J. A. Magalhaes, "
        "MPFL-M-ASIMET-4-DDR-EDL-V1.0 (profile). Transcribed from Y. Takahashi's Tacode (MIT), "
        "not downloaded from the PDS.",
        "The axial accelerometer, at 1 Hz and then 32 Hz, until 0.4 s after the mortar. It lacks the two "
        "lateral axes, the descent, the radar and the raw gain transients.",
        landing=(305.0, 3389715.0, 19.09, 326.48),  # Christian Table 2; Withers 3.3
        frame_sigma=9e3,  # Withers 3.2: the published entry states disagree by 0.15 degrees or more
    ),
    "phoenix": RealFlight(
        "Phoenix, 25 May 2008",
        "NASA PDS: P. Withers and D. C. Catling, PHX-M-ASE-5-EDL-RDR-V1.0. Transcribed from the VEDA "
        "project (MIT), not downloaded from the PDS.",
        "One row every 5 s of the reduced record: three accelerations with sigmas, and the attitude. It "
        "lacks the 200 Hz increments and the radar, and is too sparse to integrate past the parachute.",
        landing=(446.1, 3376340.0, 68.218394, 234.248710),  # Dutta Table 2; NAIF
        weather={"surface_pressure": 855.0},  # the mean of sol 1
        events={"backshell": 404.9},  # Desai et al., in Dutta Table 2
    ),
}


def real_flight(name: str) -> RealFlight:
    if name not in FLIGHTS:
        raise InputError(f"'{name}' is not one of the packaged flights. {suggest(name, FLIGHTS)}")
    return FLIGHTS[name]


def flight_record(name: str, data: str | os.PathLike[str] | None = None) -> Record:
    """NASA's measurements of a real flight.

    Parameters
    ----------
    name : {"pathfinder", "phoenix"}
        The flight.
    data : str or path, optional
        The product from NASA's Planetary Data System: its label, its table, or a folder of the volume. By
        default, the excerpt that ships with the package.

    Returns
    -------
    Record
        With times in seconds from entry. Its `source` has the credit.

    Examples
    --------
    >>> import scenarios
    >>> record = scenarios.flight_record("pathfinder")
    >>> list(record.streams), record.synthetic
    (['imu', 'fix'], False)
    """
    flight = real_flight(name)
    time, radius, latitude, longitude = flight.landing
    fix = {"radius": radius, "latitude": math.radians(latitude), "longitude": math.radians(longitude)}
    fix |= {"frame_sigma": flight.frame_sigma} if flight.frame_sigma else {}
    imu = read_record(FOLDER / name / "record.csv") if data is None else archived_imu(name, Path(data))
    streams = dict(imu.streams)
    for sensor, values in (("fix", fix), ("weather", flight.weather)):
        if values:
            streams[sensor] = Stream(np.array([time]), {key: np.array([values[key]]) for key in values})
    source = (
        flight.credit
        if data is None
        else f"{imu.source}, read as {flight.credit.partition(' Transcribed')[0]}"
    )
    return Record(streams, events=flight.events, source=source)


def flight_profile(name: str) -> "xr.Dataset":
    """NASA's own reconstruction of a real flight, for comparison only.

    Parameters
    ----------
    name : {"pathfinder", "phoenix"}
        The flight.

    Returns
    -------
    xarray.Dataset
        Trajectory and atmosphere against time, with an estimate's names and units.

    Examples
    --------
    >>> import scenarios
    >>> scenarios.flight_profile("phoenix").density.attrs["units"]
    'kg/m3'
    """
    import xarray as xr

    credit = real_flight(name).credit
    table = read_table(FOLDER / name / "pds_profile.csv", "time")
    columns = {
        "radius": ("length", "m"),
        "latitude": ("angle", "degree"),
        "longitude": ("angle", "degree"),
        "speed": ("speed", "m/s"),
        "alpha_total": ("angle", "degree"),
        "density": ("density", "kg/m3"),
        "pressure": ("pressure", "Pa"),
        "temperature": ("temperature", "K"),
    }
    profile = xr.Dataset(coords={"time": ("time", table.column("time", "time"), {"units": "s"})})
    for variable, (dimension, units) in columns.items():
        for column in (variable, f"{variable}_sigma"):
            if column in table:
                values = table.column(column, dimension, gaps=True)
                profile[column] = (
                    "time",
                    np.degrees(values) if units == "degree" else values,
                    {"units": units},
                )
        if f"{variable}_3sigma_plus" in table:
            sides = [table.column(f"{variable}_3sigma_{side}", dimension) for side in ("plus", "minus")]
            profile[f"{variable}_sigma"] = ("time", np.mean(sides, axis=0) / 3.0, {"units": units})
    return profile.assign_attrs(source=credit)
