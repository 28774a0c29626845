"""The estimate against the measurements that were withheld from it: the one test that a real flight allows.

    rms_miss = sqrt(mean(r^2))      rms_sigma = sqrt(mean(s^2))
    rms_miss_over_sigma = sqrt(mean((r / s)^2))

r is a withheld measurement less its prediction, and s is the sigma of that difference. s holds the sensor's
own noise, so the test shows little of an estimate that is much better than the sensor.
"""

import numpy as np
import pandas as pd
import xarray as xr

from recon.estimation.outputs.withheld import REFUTED
from scenarios import InputError
from scenarios.datasets.files import check_dataset
from validation.common.words import amount, listed, number
from validation.scoring.summary import rms

COLUMNS = ("unit", "measurements", "rms_miss", "rms_sigma", "rms_miss_over_sigma", "within_2_sigma")


def has_withheld(estimate: xr.Dataset) -> bool:
    return "withheld_residual" in estimate.variables


def score_withheld(estimate: xr.Dataset) -> pd.DataFrame:
    """How well an estimate predicts the measurements that `reconstruction.withhold` kept from it.

    Parameters
    ----------
    estimate : xarray.Dataset
        By "ekf", "ukf" or "batch".

    Returns
    -------
    pandas.DataFrame
        A row for each `sensor` and `channel`: its `unit`, the number of `measurements`, `rms_miss`,
        `rms_sigma`, `rms_miss_over_sigma`, and `within_2_sigma` as a share from 0 to 1.

    Raises
    ------
    InputError
        If nothing was withheld.

    Examples
    --------
    >>> import recon, scenarios, truthsim, validation
    >>> scenario = scenarios.load("drop_test", {"reconstruction.withhold.gnss.spans": [[60.0, 80.0]]})
    >>> estimate = recon.reconstruct(scenario, truthsim.simulate(scenario, seed=0)[1])
    >>> int(validation.score_withheld(estimate).loc[("gnss", "gnss north"), "measurements"])
    100
    """
    check_dataset(estimate, "estimate", "estimate")
    if not has_withheld(estimate):
        raise InputError("estimate: nothing was withheld from it. Give spans in reconstruction.withhold.")
    values, rows = estimate.variables, {}
    withheld, channel = values["reading_withheld"].values == 1, values["reading_channel"].values
    for n in np.unique(channel[withheld]):
        own = withheld & (channel == n)
        miss, sigma = (values[name].values[own] for name in ("withheld_residual", "withheld_residual_sigma"))
        sensor, name, unit = (
            str(values[key].values[n]) for key in ("channel_sensor", "channel", "channel_units")
        )
        within = float(np.mean(np.abs(miss) <= 2.0 * sigma))
        rows[sensor, name] = unit, len(miss), rms(miss), rms(sigma), rms(miss / sigma), within
    index = pd.MultiIndex.from_tuples(rows, names=["sensor", "channel"])
    return pd.DataFrame(list(rows.values()), index, list(COLUMNS))


def withheld_sentence(table: pd.DataFrame) -> tuple[str, bool]:
    """What the test shows, and whether it refutes the sigmas. A sensor's channels of one unit are pooled."""
    parts = []
    for (sensor, unit), own in table.groupby(["sensor", "unit"], sort=False):
        miss = amount(float(np.linalg.norm(own.rms_miss)), str(unit))
        ratio = number(rms(own.rms_miss_over_sigma.to_numpy()), 2)
        parts.append(f"{own.measurements.max()} of '{sensor}' by {miss} rms, or {ratio} sigma")
    refuted = bool((table.rms_miss_over_sigma > REFUTED).any())
    meaning = "Do not trust the sigmas." if refuted else "That tests the sigmas only where those lie."
    return f"The estimate misses withheld measurements: {listed(parts)}. {meaning}", refuted
