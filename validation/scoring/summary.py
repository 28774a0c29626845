"""A score as a table."""

import numpy as np
import pandas as pd
import xarray as xr

from scenarios.common.constants import Array, Mask
from scenarios.datasets.files import check_dataset
from scenarios.datasets.variables import VARIABLES

AIR = ("density", "pressure", "temperature", "dynamic_pressure", "mach", "knudsen")
RELATIVE = ("density", "pressure", "dynamic_pressure", "knudsen")  # they span decades, so errors are in %
BOTTOM, TOP = 10e3, 100e3  # m
WHOLE, MIDDLE, EXTRAPOLATED = "whole flight", "10 to 100 km", "extrapolated"
COLUMNS = (
    "unit",
    "samples",
    "mean_error",
    "rms_error",
    "max_error",
    "rms_sigma",
    "rms_error_over_sigma",
    "within_3_sigma",
)


def regions(altitude: Array, extrapolated: Mask) -> dict[str, Mask]:
    """The parts of a flight in which the air is scored. Each time is in one of them."""
    return {
        "above 100 km": ~extrapolated & (altitude > TOP),
        MIDDLE: ~extrapolated & (altitude >= BOTTOM) & (altitude <= TOP),
        "below 10 km": ~extrapolated & (altitude < BOTTOM),
        EXTRAPOLATED: extrapolated,
    }


def error_and_sigma(score: xr.Dataset, name: str) -> tuple[Array, Array, str]:
    """With their unit, which is per cent of the reference for the variables that span decades."""
    error, sigma = score.variables[f"{name}_error"], score.variables[f"{name}_sigma"]
    if name not in RELATIVE:
        return error.values, sigma.values, error.attrs["units"]
    reference = score.variables[name].values
    per_cent = 100.0 / np.where(reference > 0.0, reference, np.nan)
    return error.values * per_cent, sigma.values * per_cent, "%"


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def summarise(score: xr.Dataset) -> pd.DataFrame:
    """A row for each variable and region that has a value, from `score` or `compare`.

    The air is split by the reference's altitude, and its extrapolated values stand apart. The three axes of
    a vector are pooled. `within_3_sigma` is a share from 0 to 1.
    """
    check_dataset(score, "score", "score")
    variables = score.variables
    parts = regions(variables["altitude"].values, variables["extrapolated"].values != 0)
    whole = {WHOLE: np.ones(score.sizes["time"], dtype=bool)}
    keys, rows = [], []
    for name in VARIABLES:
        if f"{name}_error" not in variables:
            continue
        error, sigma, unit = error_and_sigma(score, name)
        ratio = variables[f"{name}_error_over_sigma"].values
        known = ~np.isnan(error).reshape(len(error), -1).any(axis=1)
        for region, inside in (parts if name in AIR else whole).items():
            if (used := inside & known).any():
                own, ratios = error[used], ratio[used]
                sizes = own.mean(), rms(own), np.abs(own).max(), rms(sigma[used])
                keys.append((name, region))
                rows.append((unit, int(used.sum()), *sizes, rms(ratios), np.mean(np.abs(ratios) <= 3.0)))
    return pd.DataFrame(rows, pd.MultiIndex.from_tuples(keys, names=["variable", "region"]), list(COLUMNS))
