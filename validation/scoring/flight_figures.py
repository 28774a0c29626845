"""A flight's own figures, by one definition for a truth and for an estimate.

They are the peaks of the entry, the state at the parachute, the time of each event, and the landing point. A
figure is named `<event>_<variable>`, and a peak's own value `peak_<variable>`.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from recon.common.timeline import parachute_name
from scenarios import Scenario
from scenarios.common.constants import STANDARD_GRAVITY
from scenarios.common.times import SAME_TIME, nearest_index
from scenarios.datasets.variables import VARIABLES
from validation.common.words import title

PEAKS = ("deceleration", "dynamic_pressure")
AT_PEAK_LOAD = ("time", "altitude", "speed")
AT_PARACHUTE = ("altitude", "speed", "mach", "dynamic_pressure", "flight_path")
AT_APOGEE = ("time", "altitude")
PLACE = ("latitude", "longitude")
LATITUDE, LONGITUDE = (f"touchdown_{name}" for name in PLACE)
UNITS = {"time": "s", "flight_path": "degree"} | {
    name: VARIABLES[name][0] for name in (*PEAKS, *AT_PARACHUTE, *PLACE) if name in VARIABLES
}
SHOWN = {"deceleration": (1.0 / STANDARD_GRAVITY, "g"), "altitude": (1e-3, "km")}
CLIMB = 1.0  # m above both ends of a flight, for its highest point to be an apogee
GROUND = 10.0  # m, assumed: a flight test that ends this near the site's level, or below it, has landed
LANDED = 1.0  # s: an estimate that ends no longer before the touchdown has the landing point


class Reconstructed(NamedTuple):
    value: float
    sigma: float
    basis: (
        str  # its event's; or "measured", "modelled", or "fitted" for a model's landing that is held to a fix
    )


def parts_of(figure: str) -> tuple[str, str]:
    """A figure's event and its variable."""
    variable = next((name for name in UNITS if figure.endswith(f"_{name}")), figure.rpartition("_")[2])
    return figure.removesuffix(f"_{variable}"), variable


def unit_of(figure: str) -> str:
    return UNITS.get(parts_of(figure)[1], "1")


def shown_unit(figure: str) -> tuple[float, str]:
    """The factor to the unit that people read, and that unit."""
    return SHOWN.get(parts_of(figure)[1], (1.0, unit_of(figure)))


def figure_words(figure: str) -> str:
    event, variable = parts_of(figure)
    if event == "peak":
        return f"peak {title(variable)}"
    return f"{title(variable)} {'of' if variable == 'time' else 'at'} {title(event)}"


def _events(flight: xr.Dataset) -> dict[str, float]:
    names, times = (flight.variables[key].values.tolist() for key in ("event", "event_time"))
    return dict(zip(names, times, strict=True))


def _peak_rows(flight: xr.Dataset, scenario: Scenario) -> Iterator[tuple[str, int]]:
    """Each peak before the parachute, whose opening load may be larger. A maximum at an end is no peak."""
    own, end = flight.variables, _events(flight).get(parachute_name(scenario), math.inf)
    before = own["time"].values < end - SAME_TIME
    for name in (name for name in PEAKS if name in own and scenario.is_entry):
        rows = np.flatnonzero(before & np.isfinite(own[name].values))
        if len(rows) and rows[0] < (row := rows[np.argmax(own[name].values[rows])]) < rows[-1]:
            yield name, int(row)


def _flight_path(truth: xr.Dataset) -> xr.Variable:
    """A campaign's truths leave out the variables that follow from others."""
    position, velocity = (truth.variables[name].values for name in ("position", "velocity"))
    level = np.linalg.norm(np.cross(position, velocity), axis=1)
    return xr.Variable("time", np.degrees(np.arctan2(np.sum(position * velocity, axis=1), level)))


def true_figures(truth: xr.Dataset, scenario: Scenario) -> dict[str, float]:
    """In the units of the truth. A figure that this flight or this dataset does not have is left out."""
    own, events = dict(truth.variables), _events(truth)
    own.setdefault("flight_path", _flight_path(truth))
    found: dict[str, float] = {}

    def state(event: str, row: int, names: tuple[str, ...]) -> dict[str, float]:
        return {f"{event}_{name}": float(own[name].values[row]) for name in names if name in own}

    for name, row in _peak_rows(truth, scenario):
        found |= state("peak", row, (name,))
        found |= state("peak_deceleration", row, AT_PEAK_LOAD) if name == "deceleration" else {}
    altitude = own["altitude"].values
    if not scenario.is_entry and altitude.max() > max(altitude[0], altitude[-1]) + CLIMB:
        found |= state("apogee", int(np.argmax(altitude)), AT_APOGEE)
    states = {parachute_name(scenario): AT_PARACHUTE, "touchdown": PLACE}
    for event, time in events.items():
        if event != "entry":
            row = int(nearest_index(own["time"].values, time))
            found |= {f"{event}_time": time} | state(event, row, states.get(event, ()))
    return {name: value for name, value in found.items() if math.isfinite(value)}


def reconstructed_figures(estimate: xr.Dataset, scenario: Scenario) -> dict[str, Reconstructed]:
    """As `true_figures`, with sigmas. Those at an event are the event table's."""
    own, events, found = estimate.variables, _events(estimate), {}

    def at(name: str, row: int) -> Reconstructed:
        basis = "modelled" if "modelled" in own and own["modelled"].values[row] else "measured"
        return Reconstructed(float(own[name].values[row]), float(own[f"{name}_sigma"].values[row]), basis)

    for name, row in _peak_rows(estimate, scenario):
        found[f"peak_{name}"] = at(name, row)
    states = {parachute_name(scenario): AT_PARACHUTE, "peak_deceleration": AT_PEAK_LOAD, "apogee": AT_APOGEE}
    for row, event in enumerate(events):
        for name in ("time", *states.get(event, ())):
            if event != "entry" and f"event_{name}_sigma" in own:
                value, sigma = (float(own[f"event_{name}{end}"].values[row]) for end in ("", "_sigma"))
                found[f"{event}_{name}"] = Reconstructed(value, sigma, str(own["event_basis"].values[row]))
    time, touchdown = own["time"].values, events.get("touchdown", math.inf)
    if time[-1] > touchdown - LANDED or "predicted_landing_time" in own:  # a model ends on the ground
        row = len(time) - 1 if "predicted_landing_time" in own else int(nearest_index(time, touchdown))
        found |= {f"touchdown_{name}": at(name, row) for name in PLACE}
        if found[LATITUDE].basis == "modelled" and "landing_fix_offset" in own and "reading_time" in own:
            found |= {name: found[name]._replace(basis="fitted") for name in (LATITUDE, LONGITUDE)}
    elif not scenario.is_entry and (end := at("altitude", -1)).value < GROUND + 3.0 * end.sigma:
        found |= {f"touchdown_{name}": at(name, -1) for name in PLACE}
    return {name: figure for name, figure in found.items() if math.isfinite(figure.value)}
