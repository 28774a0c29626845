"""The scalar figures of merit of one reconstruction. Campaigns tabulate them, and gates limit them.

    figure = sqrt(mean(e^2))        e = estimate - reference at equal times; of a vector, its length

The mean is over the measured atmosphere within `planet.scored_km` for air data, and from entry on for the
trajectory. A figure at an event is e itself. docs/reference/figures-of-merit.md defines each.
"""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from recon.common.timeline import parachute_name
from scenarios import Scenario
from scenarios.common.constants import Array
from validation.scoring.consistency.navigation import landing
from validation.scoring.consistency.tally import NEES, NIS, RATIO, WHOLE, Entry
from validation.scoring.health import worst_over_sigma
from validation.scoring.regions import middle
from validation.scoring.summary import error_and_sigma, rms

# name: unit. Each is an error of the estimate, so its rms over a campaign measures accuracy.
ERRORS = {
    "density": "%",
    "pressure": "%",
    "temperature": "K",
    "dynamic_pressure": "%",
    "alpha": "degree",
    "beta": "degree",
    "alpha_total": "degree",
    "density_at_altitude": "%",
    "temperature_at_altitude": "K",
    "worst_density": "%",
    "altitude": "m",
    "position": "m",
    "speed": "m/s",
    "attitude": "degree",
    "altitude_at_entry": "m",
    "altitude_at_parachute": "m",
    "position_at_parachute": "m",
    "speed_at_parachute": "m/s",
    "landing_north": "m",
    "landing_east": "m",
}
OTHERS = {
    "altitude_sigma_at_entry": "m",
    "landing_north_sigma": "m",
    "landing_east_sigma": "m",
    "landing_correlation": "1",
    "peak_deceleration": "m/s2",
    "parachute_time": "s",
    "nees": "1",
    "nis": "1",
    "error_over_sigma": "1",
    "worst_over_sigma": "1",
}
FIGURES = ERRORS | OTHERS
AIR_DATA = ("density", "pressure", "temperature", "dynamic_pressure", "alpha", "beta", "alpha_total")
TRAJECTORY = {"altitude": "altitude", "position": "position", "speed": "speed", "attitude": "quaternion"}


def length(values: Array) -> Array:
    """The norm of each vector. Scalars are returned as they are, with their signs."""
    return values if values.ndim == 1 else np.linalg.norm(values, axis=1)


def ground_errors(score: xr.Dataset) -> dict[str, tuple[Array, Array]]:
    """The error and the sigma to the north and to the east, in metres."""
    values = score.variables
    north = np.radians(values["radius"].values)
    east = north * np.cos(np.radians(values["latitude"].values))
    return {
        name: (values[f"{angle}_error"].values * metres, values[f"{angle}_sigma"].values * metres)
        for name, angle, metres in (("north", "latitude", north), ("east", "longitude", east))
    }


def _errors(score: xr.Dataset) -> dict[str, Array]:
    names = {name: name for name in AIR_DATA} | TRAJECTORY
    errors = {
        name: length(error_and_sigma(score, variable)[0])
        for name, variable in names.items()
        if f"{variable}_error" in score.variables
    }
    if "altitude" not in errors:  # NASA's profiles have only the radius
        errors["altitude"] = score.variables["radius_error"].values
    return errors


def _over_the_flight(score: xr.Dataset, errors: dict[str, Array]) -> Iterator[tuple[str, float]]:
    values = score.variables
    scored = middle(score)
    for name, error in errors.items():
        used = error[~np.isnan(error) & (scored if name in AIR_DATA else values["time"].values >= 0.0)]
        if len(used):
            yield name, rms(used)
            if name == "density":
                yield "worst_density", float(np.abs(used).max())


def _at_events(
    scenario: Scenario, score: xr.Dataset, estimate: xr.Dataset, errors: dict[str, Array]
) -> Iterator[tuple[str, float]]:
    time, own = score.variables["time"].values, estimate.variables
    if time[0] <= 0.0:
        yield "altitude_at_entry", np.interp(0.0, time, errors["altitude"])
    yield "altitude_sigma_at_entry", np.interp(0.0, own["time"].values, own["altitude_sigma"].values)
    events = {name: row for row, name in enumerate(own["event"].values)}
    if "peak_deceleration" in events:
        yield "peak_deceleration", own["event_deceleration"].values[events["peak_deceleration"]]
    if (row := events.get(parachute_name(scenario))) is not None:
        yield "parachute_time", (mortar := own["event_time"].values[row])
        last = max(int(np.searchsorted(time, mortar - 0.05)) - 1, 0)  # before the mortar's recoil
        for name in {"altitude", "position", "speed"} & errors.keys():
            yield f"{name}_at_parachute", errors[name][last]


def _at_landing(score: xr.Dataset, estimate: xr.Dataset) -> Iterator[tuple[str, float]]:
    values = score.variables
    if "event" not in values or values["time"].values[-1] < values["event_time"].values.max() - 1.0:
        return
    for name, (error, sigma) in ground_errors(score).items():
        yield f"landing_{name}", error[-1]
        yield f"landing_{name}_sigma", sigma[-1]
    if (landed := landing(score, estimate)) and (product := np.prod(np.diag(landed.covariance))) > 0.0:
        yield "landing_correlation", landed.covariance[0, 1] / math.sqrt(product)


def _of_consistency(entries: list[Entry]) -> Iterator[tuple[str, float]]:
    whole = {entry[:2]: entry.mean for entry in entries if entry.span == WHOLE}
    for name, key in (("nees", (NEES, "navigation")), ("nis", (NIS, WHOLE))):
        if key in whole:
            yield name, whole[key]
    if squares := [mean for (statistic, _), mean in whole.items() if statistic == RATIO]:
        yield "error_over_sigma", math.sqrt(max(squares))


def figures_of(
    scenario: Scenario, score: xr.Dataset, estimate: xr.Dataset, entries: list[Entry]
) -> dict[str, float]:
    """Those of `FIGURES` that this method and this reference give."""
    errors = _errors(score)
    found = dict(_over_the_flight(score, errors)) | dict(_at_events(scenario, score, estimate, errors))
    found |= dict(_at_landing(score, estimate)) | dict(_of_consistency(entries))
    found["worst_over_sigma"] = worst_over_sigma(score)
    return {name: float(found[name]) for name in FIGURES if not math.isnan(found.get(name, math.nan))}
