"""A stress test: each departure from the scenario is flown at rising sizes, and `recon` is not told.

A run is *unseen* if its health is good. It is *missed* if it is far off (`scoring/health.py`) and yet not
suspect. A flight that is far off by chance with no departure at all is not counted as missed.
"""

import math
import os
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import scenarios
from recon.common.findings import GOOD, HEALTHS, SUSPECT
from scenarios import InputError, Scenario
from scenarios.common.errors import suggest
from validation.campaign.execution.cluster import Scheduler
from validation.campaign.plan import Plan
from validation.campaign.results import Campaign
from validation.campaign.statistics.measures import FIGURES
from validation.campaign.verdict import messages
from validation.scoring.health import FAR_OFF
from validation.studies.departures import Departure, departures_of
from validation.studies.study import Study, fly_all, healths_in

SCALES = (0.1, 0.3, 1.0, 3.0)
NONE = Departure("none", 0.0, "", lambda size: {})
ERRORS = ("position", "speed", "density", "temperature")
WORST = "worst_over_sigma"


def _chosen(scenario: Scenario, names: str | Iterable[str] | None) -> list[Departure]:
    known = departures_of(scenario)
    for name in (names := list(dict.fromkeys([names] if isinstance(names, str) else names or known))):
        if name not in known:
            raise InputError(f"departures: '{scenario.name}' can have no '{name}'. {suggest(name, known)}")
    return [known[name] for name in names]


def _rising(scales: Iterable[float | str]) -> list[float]:
    try:
        values = sorted({float(scale) for scale in scales})
    except (TypeError, ValueError):
        values = []
    if not values or not all(0.0 < value < math.inf for value in values):
        raise InputError("scales: give one or more numbers above 0, as in 0.3,1,3.")
    return values


def _flown(scenario: Scenario, departure: Departure, size: float) -> Scenario:
    try:
        return scenarios.load(scenario, departure.keys(size))
    except InputError as error:
        raise InputError(f"scales: {departure.name} cannot be {size:g} {departure.unit}. {error}") from None


def _row(campaign: Campaign, healthy: Campaign, unit: str) -> dict[str, Any]:
    runs, (totals,) = campaign.runs, campaign.totals.values()
    missed = (runs[WORST] > FAR_OFF) & (runs.health != SUSPECT) & ~(healthy.runs[WORST] > FAR_OFF)
    row: dict[str, Any] = {"unit": unit, "failed": totals.failed}
    row |= {health: totals.healths.counts[health] for health in HEALTHS}
    row |= {name: float((runs[name] ** 2).mean()) ** 0.5 for name in ERRORS}
    row |= {
        WORST: runs[WORST].max(),
        "missed": int(missed.sum()),
    }
    return row | {
        "causes": "; ".join(f"{cause} ({count})" for cause, count in totals.healths.causes.most_common(3))
    }


def _curves(campaigns: dict[tuple[str, float], Campaign], table: pd.DataFrame) -> xr.Dataset:
    """Every run, and for each departure the largest size at which any run was unseen."""
    names, sizes = zip(*campaigns, strict=True)
    variables: dict[str, Any] = {
        "case_departure": ("case", np.array(names, dtype=str)),
        "case_size": ("case", np.array(sizes)),
        "health": (
            ("case", "run"),
            np.array([own.runs.health.tolist() for own in campaigns.values()], dtype=str),
        ),
    }
    for name in (*ERRORS, WORST):
        values = np.array([own.runs[name] for own in campaigns.values()], dtype=float)
        variables[name] = ("case", "run"), values, {"units": FIGURES[name]}
    rows = table.iloc[1:].reset_index()  # without the healthy flights
    by_departure = rows.assign(unseen=rows["size"].where(rows[GOOD] > 0)).groupby("departure", sort=False)
    unseen, units = by_departure.unseen.max(), by_departure.unit.first()
    variables |= {
        "largest_unseen": ("departure", unseen.to_numpy()),
        "unit": ("departure", units.to_numpy(str)),
    }
    return xr.Dataset(variables, {"departure": unseen.index.to_numpy(str)})


def stress(
    scenario: Scenario | str | os.PathLike[str],
    runs: int = 3,
    *,
    departures: str | Iterable[str] | None = None,
    scales: Iterable[float | str] = SCALES,
    seed: int = 0,
    method: str = "auto",
    smoother: str | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    progress: bool = True,
) -> Study:
    """Fly each departure from the scenario at rising sizes, untold, to show where `recon` is blind.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, the name of a built-in one, or a TOML file.
    runs : int
        The number of flights for each departure and size.
    departures : str or iterable of str, optional
        Such as "entry_attitude" or "false_lock". By default, all that the scenario's sensors can have.
    scales : iterable of float
        The sizes, as multiples of each departure's usual one.
    seed : int
        Fixes every flight.
    method : str
        A method of `recon.reconstruct`.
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
        `table` has, for each departure and size, the runs of each health, the rms errors, the worst error
        over sigma, the runs that were `missed`, and the causes named. `curves` has each run, and each
        departure's `largest_unseen` size.

    Examples
    --------
    >>> import validation
    >>> options = {"departures": "entry_time", "scales": [3], "workers": 1, "progress": False}
    >>> validation.stress("pathfinder", 1, **options).table.repaired.tolist()
    [0, 1]
    """
    scenario = scenarios.load(scenario)
    chosen, scales = _chosen(scenario, departures), _rising(scales)
    cases = [(NONE, 0.0), *((own, float(f"{own.size * scale:.12g}")) for own in chosen for scale in scales)]
    plans = [Plan.of(scenario, seed, [method], _flown(scenario, *case), smoother) for case in cases]
    stores = fly_all(plans, runs, out, workers, scheduler, progress)
    campaigns = {(own.name, size): Campaign(store) for (own, size), store in zip(cases, stores, strict=True)}
    table = pd.DataFrame(
        [_row(campaigns[own.name, size], campaigns[NONE.name, 0.0], own.unit) for own, size in cases],
        pd.MultiIndex.from_tuples(list(campaigns), names=["departure", "size"]),
    )
    failures = [
        f"With {own.name} of {size:g} {own.unit}, {text}"
        for own, size in cases
        for text in messages(campaigns[own.name, size], "failures")
    ]
    curves = _curves(campaigns, table).assign_attrs(method=plans[0].methods[0], seed=seed, runs=runs)
    return Study(scenario, table, curves, failures, healths_in(stores))
