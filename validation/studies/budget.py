"""An error budget by Monte Carlo. Each source is simulated alone, while the reconstruction models them all.

    part_i = e(source i alone) - e(no source)        share_i = mean(part_i^2) / sum_j mean(part_j^2)

e is a run's error at an altitude, both runs have the same seed, and the mean is over the runs. The error
with no source is split into two more parts: the pressure assumed at the top boundary, and the method's own.
The shares assume that the sources are independent and add linearly. The run with all of them tests that.
"""

import os
from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
import xarray as xr

import scenarios
from scenarios import Scenario
from scenarios.common.constants import Array
from validation.campaign.execution.cluster import Scheduler
from validation.campaign.plan import Plan
from validation.campaign.results import Campaign
from validation.campaign.statistics.curves import TOP_BOUNDARY, middle_rms
from validation.campaign.statistics.digest import Digest
from validation.campaign.statistics.envelopes import AXES
from validation.campaign.statistics.intervals import Moments
from validation.campaign.store import Store
from validation.campaign.verdict import messages
from validation.scoring.regions import Scored
from validation.studies.sources import Source, sources_of
from validation.studies.study import Study, fly_all, healths_in, pairs

QUANTITIES = {"density": "%", "temperature": "K", "position": "m"}
ROWS = {"density": slice(0, 1), "temperature": slice(1, 2), "position": slice(2, 5)}
BOUNDARY, METHOD, TOGETHER = "top boundary", "the method itself", "all together"
LEVELS = 101  # of altitude, from the ground


def _row(digest: Digest, name: str, row: int = 0) -> Array:
    values = digest.curves.get(f"{name}_by_altitude", np.empty((2, 0)))[row, :LEVELS]
    return np.pad(values, (0, LEVELS - len(values)), constant_values=np.nan)


def _errors(digest: Digest) -> Array:
    return np.array([_row(digest, name) for name in ("density", "temperature", "north", "east", "altitude")])


def _top_boundary_error(digest: Digest) -> Array:
    """The error from the pressure assumed at the top boundary. It affects only the temperature."""
    errors = 0.0 * _errors(digest)
    errors[ROWS["temperature"]] += _row(digest, TOP_BOUNDARY, 1)
    return errors


def _parts(stores: dict[str, Store], method: str) -> Iterator[tuple[str, Array]]:
    """What each source adds to each run's error. The run with no source gives two more parts."""
    clean = stores[METHOD]
    for name, store in stores.items():
        for own, base in pairs(store, clean, method):
            if name == METHOD:
                yield BOUNDARY, (top := _top_boundary_error(own))
                yield METHOD, _errors(own) - top
            else:
                yield name, _errors(own) - (0.0 if name == TOGETHER else _errors(base))


def _summed(parts: Iterable[tuple[str, Array]], names: list[str], scored: Scored) -> dict[str, Array]:
    """The rms and its interval, by quantity, source and level. The last level pools the scored ones."""
    moments = {(name, quantity): Moments(LEVELS + 1) for name in names for quantity in QUANTITIES}
    for name, errors in parts:
        for quantity, rows in ROWS.items():
            size = np.linalg.norm(errors[rows], axis=0)
            moments[name, quantity].add(np.append(size, middle_rms(size, scored)))
    return {
        quantity: np.stack([moments[name, quantity].rms() for name in names], axis=1)
        for quantity in QUANTITIES
    }


def _dataset(summed: dict[str, Array], groups: dict[str, str], step: float) -> xr.Dataset:
    variables = {}
    for quantity, (rms, low, high) in summed.items():
        with np.errstate(all="ignore"):
            share = 100.0 * rms**2 / np.sum(rms[:-1] ** 2, axis=0)
        columns = {"": rms, "_low": low, "_high": high, "_share": share}
        for ending, values in columns.items():
            units = "%" if ending == "_share" else QUANTITIES[quantity]
            text = "share of the sources' summed variance" if ending == "_share" else "rms error"
            attrs = {"units": units, "long_name": f"{quantity}: {text}{ending.replace('_share', '')}"}
            variables[quantity + ending] = ("source", "altitude"), values, attrs
    units, text = AXES["altitude"]
    heights = "altitude", step * np.arange(LEVELS + 1), {"units": units, "long_name": text}
    coords = {"source": list(groups), "group": ("source", list(groups.values())), "altitude": heights}
    return xr.Dataset(variables, coords)


def _flown(scenario: Scenario, without: Iterable[Source]) -> Scenario:
    return scenarios.load(scenario, {key: value for source in without for key, value in source.off.items()})


def budget(
    scenario: Scenario | str | os.PathLike[str],
    runs: int = 20,
    *,
    seed: int = 0,
    method: str = "auto",
    smoother: str | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: Scheduler = None,
    progress: bool = True,
) -> Study:
    """An error budget: each source's part of the error in density, temperature and position.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, the name of a built-in one, or a TOML file.
    runs : int
        The number of flights for each source.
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
        `curves` has each source's rms error and share at each altitude, and `table` the same over
        `planet.scored_km`. The last row has all sources at once: its share is near 100 % if they add as
        independent errors.

    Examples
    --------
    >>> import validation
    >>> study = validation.budget("pathfinder", 1, method="drag", workers=1, progress=False)
    >>> study.table.index[-1]
    'all together'
    """
    scenario = scenarios.load(scenario)
    sources = sources_of(scenario)
    flown = {source.name: _flown(scenario, (own for own in sources if own != source)) for source in sources}
    flown |= {METHOD: _flown(scenario, sources), TOGETHER: scenario}
    plans = [Plan.of(scenario, seed, [method], own, smoother) for own in flown.values()]
    stores = dict(zip(flown, fly_all(plans, runs, out, workers, scheduler, progress), strict=True))
    groups = {source.name: source.group for source in sources} | {
        name: name for name in (BOUNDARY, METHOD, TOGETHER)
    }
    (label,) = plans[0].methods
    scored = Scored.of(scenario)
    found = _dataset(_summed(_parts(stores, label), list(groups), scored), groups, scored.step)
    table: pd.DataFrame = found.isel(altitude=-1, drop=True).to_dataframe()[["group", *found.data_vars]]
    curves = found.isel(altitude=slice(-1)).dropna("altitude", how="all")
    failures = [
        f"With {name}, {text}"
        for name, store in stores.items()
        if any(digest.failure for _, digests in store.digests() for digest in digests)
        for text in messages(Campaign(store), "failures")
    ]
    return Study(
        scenario,
        table,
        curves.assign_attrs(method=label, seed=seed, runs=runs),
        failures,
        healths_in(stores.values()),
    )
