"""A campaign's results: its runs, statistics and envelopes."""

import warnings
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import pandas as pd
import xarray as xr

from scenarios import Record, Scenario
from scenarios.common.notebook import summary_html
from scenarios.datasets.files import provenance
from validation.campaign.plan import options_of, whole_number
from validation.campaign.run import fly
from validation.campaign.statistics.envelopes import envelopes_of
from validation.campaign.statistics.flights import Flights, frame_of
from validation.campaign.statistics.measures import FIGURES
from validation.campaign.statistics.totals import Totals
from validation.campaign.store import Store
from validation.common.words import amount, title
from validation.scoring.case import reconstruct_quietly
from validation.scoring.regions import Scored

RUN_COLUMNS = ("run", "method", "seed", "status", *FIGURES, "warnings", "failure", "health")


class Campaign:
    """The results of a Monte Carlo campaign, from `montecarlo` or `load_campaign`.

    `plan`, `totals`, `flown`, `rows` and `true_figures` serve the reports, and may change from one release to
    the next.

    Attributes
    ----------
    scenario : Scenario
        The scenario that the reconstruction was given.
    seed : int
        The campaign's seed.
    methods : tuple of str
        The methods, as the tables label them.
    requested, done, failed : int
        How many runs were asked for, how many are committed, and how many of those failed for at least one
        method.

    Examples
    --------
    >>> import validation
    >>> campaign = validation.montecarlo("pathfinder", 2, methods="drag", workers=1, progress=False)
    >>> campaign.runs.status.tolist()
    ['ok', 'ok']
    >>> campaign.statistics.loc[("drag", "density"), "unit"]
    '%'
    """

    def __init__(self, store: Store) -> None:
        self._store, self.plan = store, store.plan
        self.totals = {method: Totals() for method in store.plan.methods}
        self.scenario: Scenario = store.plan.scenario
        self.seed, self.methods = store.plan.seed, store.plan.methods
        self.requested, self.done, self.failed = store.requested, 0, 0
        self.flown = Flights()
        for run, digests in store.digests():
            self.done += 1
            self.flown.add(run, digests[0].flight)
            self.failed += any(digest.failure for digest in digests)
            for digest in digests:
                self.totals[digest.method].add(run, digest)

    def __repr__(self) -> str:
        counts = f"{self.done} of {self.requested} runs, {self.failed} failed"
        return f"<Campaign of {self.scenario.name}: {'' if self.finished else 'unfinished, '}{counts}>"

    def _repr_html_(self) -> str:
        rows = {"Runs": f"{self.done} of {self.requested}, {self.failed} failed. Seed {self.seed}"}
        for method, own in self.totals.items():
            found = own.statistics().to_dict("index")
            errors = [
                f"{amount(found[name]['rms'], FIGURES[name])} in {title(name)}"
                for name in ("density", "temperature", "position")
                if name in found and found[name]["runs"]
            ]
            healths = [f"{count} {health or 'unknown'}" for health, count in own.healths.counts.items()]
            rows |= {
                f"Rms error by '{method}'": ", ".join(errors),
                f"Health by '{method}'": ", ".join(healths),
            }
        state = "" if self.finished else ", unfinished"
        heading = f"Campaign of {self.scenario.name} (synthetic{state})"
        return summary_html(heading, rows | {"Lacks": self.flown.lack(self.done)})

    @property
    def finished(self) -> bool:
        """Whether every requested run is committed."""
        return self.done == self.requested

    def rows(self) -> Iterator[list[Any]]:
        for run, digests in self._store.digests():
            for digest in digests:
                head = [run, digest.method, self.plan.seed_of(run), "failed" if digest.failure else "ok"]
                figures = [digest.figures.get(name, float("nan")) for name in FIGURES]
                yield [*head, *figures, " | ".join(digest.warnings), digest.failure, digest.health]

    def true_figures(self) -> Iterator[tuple[int, dict[str, float]]]:
        return ((run, own) for run, digests in self._store.digests() if (own := digests[0].flight))

    @cached_property
    def flights(self) -> pd.DataFrame:
        """Each run's true peak load, state at the parachute, timeline and landing point.

        `attrs["units"]` has the units. Runs that release 0.1.0 stored have no row, and a warning says so.
        """
        if lack := self.flown.lack(self.done):
            warnings.warn(f"The campaign of {self.scenario.name}: {lack}", stacklevel=3)
        return frame_of(dict(self.true_figures()), list(self.flown.names))

    @cached_property
    def runs(self) -> pd.DataFrame:
        """A row for each run and method, failed or not. This and `flights` alone grow with the campaign."""
        return pd.DataFrame(self.rows(), columns=list(RUN_COLUMNS)).set_index(["run", "method"])

    @cached_property
    def statistics(self) -> pd.DataFrame:
        """For each method and figure: its rms and its mean over the runs, with 95 % confidence intervals."""
        return pd.concat({method: own.statistics() for method, own in self.totals.items()}, names=["method"])

    @cached_property
    def consistency(self) -> pd.DataFrame:
        """For each method, the table of `check_consistency`, with 95 % confidence intervals."""
        return pd.concat({method: own.consistency() for method, own in self.totals.items()}, names=["method"])

    @cached_property
    def health(self) -> pd.DataFrame:
        """For each method and health: its runs, how many of them were far off, and rms error over sigma."""
        return pd.concat(
            {method: own.healths.table() for method, own in self.totals.items()}, names=["method"]
        )

    @cached_property
    def worst(self) -> pd.DataFrame:
        """For each method, the runs with the largest error over sigma, and with the largest errors."""
        rows = [
            (method, figure, value, run, self.plan.seed_of(run))
            for method, own in self.totals.items()
            for figure, ranked in own.worst.items()
            for value, run in ranked
        ]
        return pd.DataFrame(rows, columns=["method", "figure", "value", "run", "seed"])

    @cached_property
    def envelopes(self) -> xr.Dataset:
        """Errors, claimed sigmas, NEES and NIS, against time and against altitude."""
        attrs = provenance("envelopes", self.scenario) | {"synthetic": 1, "seed": self.seed}
        counts = {"runs_requested": self.requested, "runs_done": self.done, "runs_failed": self.failed}
        return envelopes_of(self.totals, Scored.of(self.scenario).step).assign_attrs(attrs | counts)

    def rerun(self, run: int) -> tuple[xr.Dataset, Record, dict[str, xr.Dataset]]:
        """Repeat one run in full. A run that failed raises its error again.

        Parameters
        ----------
        run : int
            The run's number, from 0.

        Returns
        -------
        truth : xarray.Dataset
        record : Record
        estimates : dict of str to xarray.Dataset
            Each method's estimate.
        """
        with self.plan.unpacked(in_place=True) as plan:
            truth, record = fly(plan, whole_number("run", run, 0, self.requested - 1))
            solved = {
                label: reconstruct_quietly(plan.scenario, record, **options_of(label))
                for label in plan.methods
            }
        return truth, record, solved
