"""One flight's errors, interpolated to grids of time and altitude that all flights share from zero up.

    against time:                    e(t) = estimate(t) - truth(t)
    density, pressure by altitude:   e(h) = 100 ln(estimate(h) / truth(h))        in per cent
    temperature by altitude:         e(h) = estimate(h) - truth(h)

In the last two the estimate is taken where its own altitude is h, so they include the altitude's error.
The trajectory's errors against altitude are e(t), at the true altitude.
"""

import numpy as np
import xarray as xr

from recon.results.profile import first_descent
from scenarios.common.constants import Array
from scenarios.datasets.variables import GAS
from validation.campaign.statistics.measures import ground_errors, length
from validation.scoring.consistency.navigation import nees
from validation.scoring.consistency.tally import innovation_ratios, tested_readings
from validation.scoring.regions import Scored
from validation.scoring.summary import error_and_sigma, rms

TIME_STEP = 2.0  # s
UNITS = {
    "altitude": "m",
    "north": "m",
    "east": "m",
    "speed": "m/s",
    "attitude": "degree",
    "alpha_total": "degree",
    "density": "%",
    "pressure": "%",
    "temperature": "K",
}
TOP_BOUNDARY = "top_boundary"


def _grid(step: float, end: float) -> Array:
    return step * np.arange(max(end, 0.0) // step + 1)


def _on(grid: Array, along: Array, *rows: Array) -> Array:
    return np.array([np.interp(grid, along, row, left=np.nan, right=np.nan) for row in rows])


def _histories(score: xr.Dataset) -> dict[str, tuple[Array, Array]]:
    found, extrapolated = ground_errors(score), score.variables["extrapolated"].values != 0
    for name in UNITS.keys() - found.keys():
        error, sigma, _ = error_and_sigma(score, "quaternion" if name == "attitude" else name)
        found[name] = np.where(extrapolated & (name in GAS), np.nan, length(error)), length(sigma)
    return found


def _profile_errors(grid: Array, truth: xr.Dataset, estimate: xr.Dataset) -> dict[str, Array]:
    """The profile's errors and sigmas at each altitude, and the part that comes from its top boundary.

    An altitude error makes the errors of density and pressure large, so they are log ratios.
    """
    true, own = ({key: data[key].values for key in ("altitude", *GAS)} for data in (truth, estimate))
    measured = np.isfinite(own["density"]) & (estimate.variables["extrapolated"].values == 0)
    rows, flown = (
        first_descent(own["altitude"], measured),
        first_descent(true["altitude"], true["density"] > 0),
    )
    if not len(rows) or not len(flown):
        return {}
    found, true_gas = {}, {}
    for name in GAS:
        value, sigma = own[name][rows], estimate.variables[f"{name}_sigma_at_altitude"].values[rows]
        level, relative = _on(grid, own["altitude"][rows], np.log(value), sigma / value)
        true_gas[name] = np.exp(_on(grid, true["altitude"][flown], np.log(true[name][flown]))[0])
        if name == "temperature":
            found[name] = np.array([np.exp(level) - true_gas[name], relative * np.exp(level)])
        else:
            found[name] = 100.0 * np.array([level - np.log(true_gas[name]), relative])
    # The pressure's error at the top is a constant of the hydrostatic integral, so it is the same in Pa at
    # every altitude. The two rows are its effect on pressure in per cent, and on temperature in kelvin.
    top = estimate.variables["time"].values[rows[-1]]
    top_error = own["pressure"][rows[-1]] - np.interp(top, truth.variables["time"].values, true["pressure"])
    share = np.where(np.isnan(found["pressure"][0]), np.nan, top_error / true_gas["pressure"])
    return found | {TOP_BOUNDARY: np.array([100.0 * share, true_gas["temperature"] * share])}


def _squares(grid: Array, score: xr.Dataset, estimate: xr.Dataset) -> dict[str, Array]:
    """NEES at each time, and NIS over each step: the mean square, and its degrees of freedom."""
    found = {}
    if blocks := nees(score, estimate):
        values, freedom = blocks["navigation"]
        found["nees"] = _on(grid, score.variables["time"].values, values, np.full(len(values), freedom))
    if "innovation" in estimate.variables:
        edges = np.append(grid, grid[-1] + TIME_STEP) - 0.5 * TIME_STEP
        time = estimate.variables["reading_time"].values[tested_readings(estimate)]
        count = np.histogram(time, edges)[0]
        total = np.histogram(time, edges, weights=innovation_ratios(estimate) ** 2)[0]
        found["nis"] = np.array([total / np.where(count, count, np.nan), count])
    return found


def middle_rms(values: Array, scored: Scored) -> float:
    """Of a curve against altitude."""
    heights = scored.step * np.arange(len(values))
    used = values[(heights >= scored.bottom) & (heights <= scored.top) & ~np.isnan(values)]
    return rms(used) if len(used) else np.nan


def profile_figures(curves: dict[str, Array], scored: Scored) -> dict[str, float]:
    found = {
        f"{name}_at_altitude": middle_rms(curves[key][0], scored)
        for name in ("density", "temperature")
        if (key := f"{name}_by_altitude") in curves
    }
    return {name: value for name, value in found.items() if not np.isnan(value)}


def curves_of(truth: xr.Dataset, score: xr.Dataset, estimate: xr.Dataset) -> dict[str, Array]:
    """Two rows under each `<name>_by_<axis>`. For the names in `UNITS` they are the error and the sigma."""
    time, altitude = (score.variables[name].values for name in ("time", "altitude"))
    times, heights = _grid(TIME_STEP, time[-1]), _grid(Scored.of(score).step, altitude.max())
    falling, histories = first_descent(altitude, np.isfinite(altitude)), _histories(score)
    by_time = {name: _on(times, time, *histories[name]) for name in UNITS}
    by_altitude = {
        name: _on(heights, altitude[falling], *(row[falling] for row in histories[name]))
        for name in UNITS
        if name not in GAS
    }
    sides = {
        "time": by_time | _squares(times, score, estimate),
        "altitude": by_altitude | _profile_errors(heights, truth, estimate),
    }
    return {
        f"{name}_by_{axis}": rows
        for axis, curves in sides.items()
        for name, rows in curves.items()
        if not np.isnan(rows[0]).all()
    }
