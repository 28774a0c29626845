"""A campaign's errors against time and altitude, as one dataset. Over the n runs at each point:

    rms = sqrt(mean(e^2))      sigma = sqrt(mean(s^2))      ratio = sqrt(mean((e / s)^2))
    NEES or NIS per degree of freedom = sum(q) / d

e is a run's error and s its sigma. q is a run's normalised squared error or innovations, and d the sum of
the runs' degrees of freedom. For a consistent filter sum(q) is chi-square with d degrees of freedom, which
gives the bounds in `*_honest`.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy.stats import chi2

from validation.campaign.statistics.curves import TIME_STEP, UNITS
from validation.campaign.statistics.intervals import CONFIDENCE
from validation.campaign.statistics.totals import Totals

AXES = {"time": ("s", "time from entry interface"), "altitude": ("m", "altitude above the site's radius")}
LABELS = {"statistic": ["mean", "rms", "sigma"], "bound": ["value", "low", "high"]}
Variable = tuple[str, ArrayLike, str, str]  # its name's ending, values, units and long name


def _variables(totals: Totals, key: str) -> Iterator[Variable]:
    name, curves = key.partition("_by_")[0], totals.curves
    if name in UNITS:
        error = curves[key, "error"]
        sizes = error.mean(), error.rms(), curves[key, "sigma"].rms()
        yield "", sizes, UNITS[name], f"{name}: mean and rms error, and rms claimed sigma"
        yield "_ratio", curves[key, "ratio"].rms(), "1", f"{name}: rms error over sigma"
        yield "_runs", error.count, "1", "runs that have a value"
        return
    count, each = curves[key, "square"].count, curves[key, "freedom"].mean()[0]
    bounds = np.array([each * count, *chi2.interval(CONFIDENCE, each * count)]) / (each * count)
    yield (
        "",
        np.maximum(curves[key, "total"].mean() / each, 0.0),
        "1",
        f"mean {name.upper()} per degree of freedom",
    )
    yield "_honest", bounds, "1", "what a consistent filter gives, and its 95 % bounds"
    yield "_runs", count, "1", "runs that have a value"


def envelopes_of(totals: Mapping[str, Totals], altitude_step: float) -> xr.Dataset:
    """The methods lie along `estimator`, because `sel` has a keyword named method."""
    sizes, variables = dict.fromkeys(AXES, 0), {}
    for own in totals.values():
        for (key, _), moments in own.curves.items():
            axis = key.partition("_by_")[2]
            sizes[axis] = max(sizes[axis], len(moments.count))
    for row, own in enumerate(totals.values()):
        for key in dict.fromkeys(key for key, _ in own.curves):
            axis = key.partition("_by_")[2]
            for ending, values, units, text in _variables(own, key):
                *labelled, length = np.shape(values)
                if key + ending not in variables:
                    dims = "estimator", *list(LABELS)[len(LABELS) - len(labelled) :], axis
                    empty = np.full((len(totals), *labelled, sizes[axis]), np.nan if labelled else 0.0)
                    variables[key + ending] = dims, empty, {"units": units, "long_name": text}
                variables[key + ending][1][row, ..., :length] = values
    steps = {"time": TIME_STEP, "altitude": altitude_step}
    coords = {
        axis: (axis, steps[axis] * np.arange(sizes[axis]), {"units": units, "long_name": text})
        for axis, (units, text) in AXES.items()
    }
    return xr.Dataset(variables, {"estimator": list(totals), **LABELS, **coords})
