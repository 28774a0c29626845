"""What a study gives, and the campaigns that it runs."""

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd
import xarray as xr

from scenarios import Scenario
from validation.campaign.execution.claim import claimed_together
from validation.campaign.execution.cluster import Scheduler
from validation.campaign.execution.engine import engine_for
from validation.campaign.plan import MOST_RUNS, Plan, whole_number
from validation.campaign.statistics.digest import Digest
from validation.campaign.store import Store

CAMPAIGNS = "campaigns"


@dataclass(frozen=True, eq=False)
class Study:
    """The results of `sweep`, `budget` or `stress`.

    Attributes
    ----------
    scenario : Scenario
        The scenario that the study varied.
    table : pandas.DataFrame
        The statistics, for each value of a sweep, source of a budget, or departure and size of a stress test.
    curves : xarray.Dataset
        The errors against altitude, or a stress test's runs.
    failures : list of str
        A sentence for each kind of failed run. It is empty if none failed.
    healths : dict of str to int
        How many of the study's estimates had each health.

    Examples
    --------
    >>> import validation
    >>> options = {"runs": 2, "methods": "drag", "workers": 1, "progress": False}
    >>> study = validation.sweep("pathfinder", "entry.sigma.radius_km", [1.0, 2.0], **options)
    >>> list(study.table.index.names), study.failures
    (['value', 'method', 'figure'], [])
    """

    scenario: Scenario
    table: pd.DataFrame
    curves: xr.Dataset
    failures: list[str]
    healths: dict[str, int] = field(default_factory=dict)


def healths_in(stores: Iterable[Store]) -> dict[str, int]:
    digests = (digest for store in stores for _, own in store.digests() for digest in own)
    return dict(Counter(digest.health for digest in digests if not digest.failure))


def fly_all(
    plans: Sequence[Plan],
    runs: int,
    out: str | os.PathLike[str] | None,
    workers: int | None,
    scheduler: Scheduler,
    progress: bool,
) -> list[Store]:
    """Plans with one seed draw the same random numbers, so their runs pair off."""
    folder, runs = None if out is None else Path(out, CAMPAIGNS), whole_number("runs", runs, 1, MOST_RUNS)
    with (
        engine_for(workers, scheduler, progress) as engine,
        claimed_together(folder, [(plan, runs) for plan in plans]) as stores,
    ):
        engine.fill(stores)
    return stores


def pairs(store: Store, other: Store, method: str) -> Iterator[tuple[Digest, Digest]]:
    """One method's digests of the runs that succeeded in both."""
    for sides in zip(store.digests(), other.digests(), strict=True):
        first, second = (next(own for own in digests if own.method == method) for _, digests in sides)
        if not first.failure and not second.failure:
            yield first, second
