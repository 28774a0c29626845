"""One scenario key over a list of values, on common random numbers.

    ratio = sqrt(mean(a) / mean(b))        var(ln ratio^2) = var(a / mean(a) - b / mean(b)) / n

a and b are one run's squared errors at a value and at the first value, and n is the number of runs. The
variance is to first order. Pairing the runs removes from it the scatter that the two share.
"""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import scenarios
from scenarios import InputError, Scenario
from scenarios.common.errors import suggest
from validation.campaign.execution.cluster import Scheduler
from validation.campaign.plan import Plan
from validation.campaign.results import Campaign
from validation.campaign.statistics.intervals import Moments, around_positive
from validation.campaign.statistics.measures import ERRORS
from validation.campaign.store import Store
from validation.campaign.verdict import messages
from validation.studies.study import Study, fly_all, healths_in, pairs

SIDES = ("both", "truth", "recon")


def _ratios(store: Store, first: Store, method: str) -> pd.DataFrame:
    """Each rms error over that at the first value, with its confidence interval."""
    own, base, product = (Moments(len(ERRORS)) for _ in range(3))
    for pair in pairs(store, first, method):
        a, b = (np.array([digest.figures.get(name, np.nan) for name in ERRORS]) for digest in pair)
        both = ~np.isnan(a * b)
        own.add(np.where(both, a * a, np.nan))
        base.add(np.where(both, b * b, np.nan))
        product.add(a * b)
    a, b = own.mean()[0], base.mean()[0]
    with np.errstate(all="ignore"):
        variance = (own.rms()[0] / a) ** 2 + (base.rms()[0] / b) ** 2 - 2.0 * product.rms()[0] ** 2 / (a * b)
        error = np.sqrt(np.maximum(variance, 0.0) / (own.count - 1.0))
        interval = np.sqrt(around_positive(a / b, error * a / b, own.count))
    return pd.DataFrame(interval.T, list(ERRORS), ["ratio", "ratio_low", "ratio_high"])


def _table(campaign: Campaign, store: Store, first: Store) -> pd.DataFrame:
    tables = {
        method: own.statistics().join(_ratios(store, first, method)).assign(runs_failed=own.failed)
        for method, own in campaign.totals.items()
    }
    return pd.concat(tables, names=["method", "figure"])


def sweep(
    scenario: Scenario | str | os.PathLike[str],
    key: str,
    values: Iterable[Any],
    runs: int = 30,
    *,
    side: str = "both",
    seed: int = 0,
    methods: str | Iterable[str] = "auto",
    smoother: str | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    progress: bool = True,
) -> Study:
    """Run a campaign for each value of one scenario key, all with the same random numbers.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, the name of a built-in one, or a TOML file.
    key : str
        A scenario key, such as "vehicle.mass_kg".
    values : iterable
        Two or more values. Text is parsed as `--set` parses it.
    runs : int
        The number of flights for each value.
    side : str
        Where the value applies: "truth" for the simulation, "recon" for the reconstruction, or "both".
    seed : int
        Fixes every flight.
    methods : str or iterable of str
        Methods of `recon.reconstruct`. One may name its own smoother, as "ekf:none" does.
    smoother : str, optional
        For a filter that names none: "rts" (the default), "fraser-potter" or "none".
    out : str or path, optional
        A folder that keeps the runs, so that the same call resumes. No table or report is written.
    workers : int, optional
        The number of local processes. By default, one for each core.
    scheduler : str or distributed.Client, optional
        A Dask cluster to use instead of local processes: its address, or a client, which is left open.
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    Study
        `table` has each campaign's statistics, and the `ratio` of each rms error to that at the first
        value. `curves` has each campaign's envelopes against altitude.

    Examples
    --------
    >>> import validation
    >>> options = {"runs": 2, "methods": "drag", "workers": 1, "progress": False}
    >>> study = validation.sweep("pathfinder", "entry.sigma.radius_km", [1.0, 2.0], **options)
    >>> round(float(study.table.ratio["2.0", "drag", "altitude_at_entry"]), 1)
    2.0
    """
    if side not in SIDES:
        raise InputError(f"side: there is no '{side}'. {suggest(side, SIDES)}")
    scenario, methods = scenarios.load(scenario), methods if isinstance(methods, str) else list(methods)
    plans = {}
    for value in [values] if isinstance(values, str) else values:
        changed = scenarios.load(scenario, [f"{key}={value}"] if isinstance(value, str) else {key: value})
        assumed, flown = (scenario if side == left else changed for left in ("truth", "recon"))
        plans[str(value)] = Plan.of(assumed, seed, methods, flown, smoother)
    if len(plans) < 2:
        raise InputError(f"values: a sweep of {key} needs two or more that differ. Give them as in 1,2,4.")
    stores = dict(
        zip(plans, fly_all([*plans.values()], runs, out, workers, scheduler, progress), strict=True)
    )
    campaigns, first = (
        {value: Campaign(store) for value, store in stores.items()},
        next(iter(stores.values())),
    )
    table = pd.concat(
        {value: _table(campaigns[value], stores[value], first) for value in plans}, names=["value"]
    )
    envelopes = [campaign.envelopes.drop_dims("time") for campaign in campaigns.values()]
    names = [name for name in envelopes[0].data_vars if all(name in own for own in envelopes)]
    along = xr.DataArray(list(plans), dims="value", name="value")
    curves = xr.concat(
        [own[names] if names else own[[*own.coords]] for own in envelopes], along, join="outer"
    )
    curves.attrs = {"key": key, "side": side, "seed": seed, "runs": runs}
    failures = [
        f"With {key} = {value}, {text}"
        for value, own in campaigns.items()
        for text in messages(own, "failures")
    ]
    return Study(scenario, table, curves, failures, healths_in(stores.values()))
