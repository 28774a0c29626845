"""One method's running sums over the runs. Their memory does not grow with the number of runs."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from scenarios.common.constants import Array
from validation.campaign.statistics.curves import UNITS
from validation.campaign.statistics.digest import Digest
from validation.campaign.statistics.healths import Healths
from validation.campaign.statistics.intervals import Moments, around, around_positive, share
from validation.campaign.statistics.measures import FIGURES
from validation.scoring.consistency.pooling import SHARES, Pool
from validation.scoring.consistency.tally import RATIO, WHITENESS
from validation.scoring.errors import over_sigma

RANKED = ("error_over_sigma", "density", "temperature", "position")
WORST, LANDINGS, KINDS = 3, 1000, 20  # how many of each are kept


@dataclass
class Messages:
    """Messages counted by kind. Two that differ only in their numbers are of the same kind."""

    counts: Counter[str] = field(default_factory=Counter)
    first: dict[str, tuple[int, str]] = field(default_factory=dict)

    def add(self, run: int, texts: list[str]) -> None:
        for kind, text in {re.sub(r"[-+]?\d[\d.e+-]*", "", text): text for text in texts}.items():
            if kind not in self.first and len(self.first) >= KINDS:
                kind, text = "", "Of other kinds."
            self.counts[kind] += 1
            self.first.setdefault(kind, (run, text))

    def rows(self) -> list[tuple[int, int, str]]:
        """For each kind, commonest first: its number of runs, the first of them, and that one's text."""
        return [(count, *self.first[kind]) for kind, count in self.counts.most_common()]


def _interval(statistic: str, value: float, error: float, flights: int) -> tuple[float, float]:
    if statistic in SHARES:  # the number of binomial trials that has this standard error
        trials = value * (1.0 - value) / error**2 if error > 1e-9 else flights
        return share(value, max(trials, flights))[1:]
    if statistic == WHITENESS:
        return around(value, error, flights)[1:]
    if statistic == RATIO:
        low, high = np.sqrt(around_positive(value**2, 2.0 * value * error, flights)[1:])
        return low, high
    return around_positive(value, error, flights)[1:]


class Totals:
    def __init__(self) -> None:
        self.runs = self.failed = 0
        self.failures, self.warnings = Messages(), Messages()
        self.figures, self.pool, self.healths = Moments(len(FIGURES)), Pool(), Healths()
        self.extremes = np.full((2, len(FIGURES)), np.nan)
        self.curves: dict[tuple[str, str], Moments] = defaultdict(Moments)
        self.worst: dict[str, list[tuple[float, int]]] = {name: [] for name in RANKED}
        self.landings: list[Array] = []
        self.landing_products = Moments(2)  # north times east: of the errors, and as the covariance has it

    def add(self, run: int, digest: Digest) -> None:
        self.runs += 1
        if digest.failure:
            self.failed += 1
            self.failures.add(run, [digest.failure])
            return
        self.warnings.add(run, digest.warnings)
        self.pool.add(digest.entries)
        self.healths.add(digest)
        self._add_figures(run, digest.figures)
        for key, (first, second) in digest.curves.items():
            name = key.partition("_by_")[0]
            if name in UNITS:
                second = np.where(np.isnan(first), np.nan, second)
                parts = {"error": first, "sigma": second, "ratio": over_sigma(first, second)}
            elif name in ("nees", "nis"):
                parts = {"square": first, "freedom": np.where(np.isnan(first), np.nan, second)}
                parts["total"] = first * second
            else:
                continue
            for part, values in parts.items():
                self.curves[key, part].add(values)

    def _add_figures(self, run: int, figures: dict[str, float]) -> None:
        values = np.array([figures.get(name, np.nan) for name in FIGURES])
        self.figures.add(values)
        self.extremes = np.array([np.fmin(self.extremes[0], values), np.fmax(self.extremes[1], values)])
        for name in figures.keys() & set(RANKED):
            self.worst[name] = sorted([*self.worst[name], (figures[name], run)], reverse=True)[:WORST]
        if "landing_north" in figures:
            north, east = figures["landing_north"], figures["landing_east"]
            claimed = figures["landing_north_sigma"] * figures["landing_east_sigma"]
            self.landing_products.add(
                np.array([north * east, claimed * figures.get("landing_correlation", np.nan)])
            )
            if len(self.landings) < LANDINGS:
                self.landings.append(np.array([north, east]))

    def statistics(self) -> pd.DataFrame:
        columns = {"unit": list(FIGURES.values()), "runs": self.figures.count.astype(int)}
        for name, interval in (("rms", self.figures.rms()), ("mean", self.figures.mean())):
            columns |= dict(zip((name, f"{name}_low", f"{name}_high"), interval, strict=True))
        columns |= {"least": self.extremes[0], "greatest": self.extremes[1]}
        table = pd.DataFrame(columns, pd.Index(list(FIGURES), name="figure"))
        return table[table.runs > 0] if table.runs.any() else table  # a method that always failed keeps rows

    def consistency(self) -> pd.DataFrame:
        table = self.pool.table()
        parts = table.index.get_level_values(0), table.value, table.standard_error, table.flights
        ends = np.array([_interval(*row) for row in zip(*parts, strict=True)], dtype=float).reshape(-1, 2)
        table.insert(1, "value_low", ends[:, 0])
        table.insert(2, "value_high", ends[:, 1])
        return table

    def landing_covariances(self) -> tuple[Array, Array]:
        """North and east: the errors' mean square, and the mean of what the estimates claim."""
        square = dict(zip(FIGURES, self.figures.rms()[0] ** 2, strict=True))
        found, claimed = (
            np.array([[square[f"landing_north{end}"], cross], [cross, square[f"landing_east{end}"]]])
            for end, cross in zip(("", "_sigma"), self.landing_products.mean()[0], strict=True)
        )
        return found, claimed
