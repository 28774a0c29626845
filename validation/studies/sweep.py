"""One scenario key over a list of values, on common random numbers."""

import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import scenarios
from scenarios import InputError, Scenario
from scenarios.common.errors import suggest
from validation.campaign.plan import Plan
from validation.campaign.results import Campaign
from validation.campaign.statistics.intervals import Moments, around_positive
from validation.campaign.statistics.measures import ERRORS
from validation.campaign.store import Store
from validation.campaign.verdict import messages
from validation.studies.study import Study, fly_all, pairs

SIDES = ("both", "truth", "recon")


def _ratios(store: Store, first: Store, method: str) -> pd.DataFrame:
    """Each rms error over that at the first value.

    With a and b a run's two squared errors, the log of the ratio of their means has the variance of
    a / mean(a) - b / mean(b), over the number of runs. What the two runs share drops out of it.
    """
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
    scheduler: str | None = None,
    progress: bool = True,
) -> Study:
    """A campaign for each value of `key`, all with the same draws. Text is read as `--set` reads it.

    `side` says who gets the value: "both", only the "truth", or only "recon". The table has each campaign's
    statistics, and the `ratio` of each rms error to that at the first value. The other arguments are those of
    `montecarlo`, but `out` takes only the runs.
    """
    if side not in SIDES:
        raise InputError(f"side: there is no '{side}'. {suggest(side, SIDES)}")
    scenario, methods = scenarios.load(scenario), methods if isinstance(methods, str) else list(methods)
    plans = {}
    for value in [values] if isinstance(values, str) else values:
        changed = scenarios.load(scenario, [f"{key}={value}"] if isinstance(value, str) else {key: value})
        told, flown = (scenario if side == left else changed for left in ("truth", "recon"))
        plans[str(value)] = Plan.of(told, seed, methods, flown, smoother)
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
    return Study(scenario, table, curves, failures)
