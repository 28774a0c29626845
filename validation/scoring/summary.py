"""A score as a table. Over the samples of a region, with the error e and the estimate's sigma s:

    rms_error = sqrt(mean(e^2))      rms_sigma = sqrt(mean(s^2))
    rms_error_over_sigma = sqrt(mean((e / s)^2))      within_3_sigma = the share with |e / s| <= 3

Every sample has the same weight. Errors are correlated in time, so these are not independent trials.
"""

import numpy as np
import pandas as pd
import xarray as xr

from scenarios.common.constants import Array
from scenarios.datasets.files import check_dataset
from scenarios.datasets.variables import VARIABLES
from validation.scoring.regions import WHOLE, regions

ATMOSPHERIC = (
    "density",
    "pressure",
    "temperature",
    "dynamic_pressure",
    "mach",
    "knudsen",
    "reynolds",
    "heat_flux",
)
# These span decades, so their errors are in per cent.
RELATIVE = ("density", "pressure", "dynamic_pressure", "knudsen", "reynolds", "heat_flux", "heat_load")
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


def error_and_sigma(score: xr.Dataset, name: str) -> tuple[Array, Array, str]:
    """A variable's error, sigma and unit. Those that span decades are in per cent of the reference."""
    error, sigma = score.variables[f"{name}_error"], score.variables[f"{name}_sigma"]
    if name not in RELATIVE:
        return error.values, sigma.values, error.attrs["units"]
    reference = score.variables[name].values
    per_cent = 100.0 / np.where(reference > 0.0, reference, np.nan)
    return error.values * per_cent, sigma.values * per_cent, "%"


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(np.square(values))))


def summarise(score: xr.Dataset) -> pd.DataFrame:
    """Tabulate a score: a row for each variable and region that has a value.

    Atmospheric variables are split by the reference's altitude, and their extrapolated values have a row of
    their own. The three axes of a vector are pooled.

    Parameters
    ----------
    score : xarray.Dataset
        From `score` or `compare`.

    Returns
    -------
    pandas.DataFrame
        The `unit`, the number of `samples`, `mean_error`, `rms_error`, `max_error`, `rms_sigma`,
        `rms_error_over_sigma`, and `within_3_sigma` as a share from 0 to 1.

    Examples
    --------
    >>> import recon, truthsim, validation
    >>> truth, record = truthsim.simulate("pathfinder", seed=1)
    >>> estimate = recon.reconstruct("pathfinder", record, method="drag")
    >>> table = validation.summarise(validation.score(truth, estimate))
    >>> table.loc[("density", "10 to 100 km"), "unit"]
    '%'
    """
    check_dataset(score, "score", "score")
    variables = score.variables
    parts = regions(score)
    whole = {WHOLE: np.ones(score.sizes["time"], dtype=bool)}
    keys, rows = [], []
    for name in VARIABLES:
        if f"{name}_error" not in variables:
            continue
        error, sigma, unit = error_and_sigma(score, name)
        ratio = variables[f"{name}_error_over_sigma"].values
        known = ~np.isnan(error).reshape(len(error), -1).any(axis=1)
        for region, inside in (parts if name in ATMOSPHERIC else whole).items():
            if (used := inside & known).any():
                own, ratios = error[used], ratio[used]
                sizes = own.mean(), rms(own), np.abs(own).max(), rms(sigma[used])
                keys.append((name, region))
                rows.append((unit, int(used.sum()), *sizes, rms(ratios), np.mean(np.abs(ratios) <= 3.0)))
    return pd.DataFrame(rows, pd.MultiIndex.from_tuples(keys, names=["variable", "region"]), list(COLUMNS))
