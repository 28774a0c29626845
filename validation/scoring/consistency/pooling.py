"""Many flights' statistics against their bounds."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd
import xarray as xr
from scipy.stats import binom, chi2, norm

from scenarios import InputError
from validation.scoring.consistency.tally import (
    COVERAGE,
    ELLIPSE,
    HELD,
    NEES,
    NIS,
    RATIO,
    WHITENESS,
    Entry,
    tally,
)

CHANCE = 1e-4  # that an honest estimator passes one of a row's two bounds. A table has some seventy rows
ALLOWED = {NEES: 0.1, NIS: 0.1, RATIO: 0.15, WHITENESS: 0.1}  # a miss that no user would mind
SHARES = {name: math.erf(reach / 2.0**0.5) for name, reach in COVERAGE.items()} | {ELLIPSE: HELD}
CONSISTENT, OVERCONFIDENT, UNDERCONFIDENT, CORRELATED = (
    "consistent",
    "overconfident",
    "underconfident",
    "correlated",
)
COLUMNS = ["value", "standard_error", "expected", "low", "high", "flights", "verdict"]


@dataclass
class Sums:
    """Over flights, of each one's count n and total t. They give the scatter from flight to flight."""

    freedom: int
    flights: int = 0
    n: int = 0
    t: float = 0.0
    nn: float = 0.0
    nt: float = 0.0
    tt: float = 0.0

    def add(self, count: int, total: float) -> None:
        self.flights, self.n, self.t = self.flights + 1, self.n + count, self.t + total
        self.nn, self.nt, self.tt = self.nn + count * count, self.nt + count * total, self.tt + total * total

    @property
    def mean(self) -> float:
        return self.t / self.n

    @property
    def standard_error(self) -> float:
        spread = max(self.tt - 2.0 * self.mean * self.nt + self.mean * self.mean * self.nn, 0.0)
        return (
            math.sqrt(spread * self.flights / (self.flights - 1)) / self.n if self.flights > 1 else math.nan
        )


def chance_bounds(statistic: str, sums: Sums, chance: float = CHANCE) -> tuple[float, float, float]:
    """What an honest estimator gives, and the least and the most that it gives by chance."""
    tails = [0.5 * chance, 1.0 - 0.5 * chance]
    if statistic == WHITENESS:
        low, high = norm.ppf(tails) / math.sqrt(sums.n)
        return 0.0, low, high
    if statistic in SHARES:
        low, high = binom.ppf(tails, sums.n, SHARES[statistic]) / sums.n
        return SHARES[statistic], low, high
    low, high = chi2.ppf(tails, sums.n * sums.freedom) / (sums.n * sums.freedom)
    return (1.0, low**0.5, high**0.5) if statistic == RATIO else (1.0, low, high)


def _tolerated(statistic: str, expected: float) -> tuple[float, float]:
    """For a coverage, what it is when the sigma is off by as much as `ALLOWED` lets it be."""
    if statistic in ALLOWED:
        return expected - ALLOWED[statistic], expected + ALLOWED[statistic]
    freedom = 2 if statistic == ELLIPSE else 1
    low, high = (
        chi2.cdf(chi2.ppf(expected, freedom) / (1.0 + side * ALLOWED[RATIO]) ** 2, freedom)
        for side in (1.0, -1.0)
    )
    return low, high


def _row(statistic: str, sums: Sums) -> list[float | str]:
    value, error = sums.mean, sums.standard_error
    if statistic == RATIO:
        value, error = math.sqrt(value), 0.5 * error / math.sqrt(value) if value else 0.0
    expected, low, high = chance_bounds(statistic, sums)
    least, most = _tolerated(statistic, expected)
    if min(low, least) <= value <= max(high, most):
        verdict = CONSISTENT
    elif statistic == WHITENESS:
        verdict = CORRELATED
    else:
        verdict = UNDERCONFIDENT if (value < expected) != (statistic in SHARES) else OVERCONFIDENT
    return [value, error, expected, low, high, sums.flights, verdict]


class Pool:
    """Flights' entries, summed as they come."""

    def __init__(self) -> None:
        self.sums: dict[tuple[str, str, str], Sums] = {}

    def add(self, entries: Iterable[Entry]) -> None:
        for entry in entries:
            self.sums.setdefault(entry[:3], Sums(entry.freedom)).add(
                entry.samples, entry.samples * entry.mean
            )

    def table(self) -> pd.DataFrame:
        order = [NEES, NIS, WHITENESS, RATIO, *SHARES]
        subjects = list(dict.fromkeys(key[:2] for key in self.sums))
        keys = sorted(self.sums, key=lambda key: (order.index(key[0]), subjects.index(key[:2])))
        index = pd.MultiIndex.from_arrays(
            [[key[n] for key in keys] for n in range(3)], names=Entry._fields[:3]
        )
        return pd.DataFrame([_row(key[0], self.sums[key]) for key in keys], index, COLUMNS)


def pooled(tallies: Iterable[Iterable[Entry]]) -> pd.DataFrame:
    """The table of `check_consistency`, from each flight's entries."""
    pool = Pool()
    for entries in tallies:
        pool.add(entries)
    return pool.table()


def check_consistency(flights: Iterable[tuple[xr.Dataset, xr.Dataset]]) -> pd.DataFrame:
    """Test whether the sigmas of one method hold its errors, over many flights.

    Parameters
    ----------
    flights : iterable of (xarray.Dataset, xarray.Dataset)
        Pairs of a truth and its estimate. A generator keeps the memory flat.

    Returns
    -------
    pandas.DataFrame
        The rows are NEES per degree of freedom, NIS and the innovations' lag-one correlation for each sensor,
        rms error over sigma by flight phase and altitude band, and the coverage of 1, 2 and 3 sigma and of
        the landing ellipse. `low` and `high` bound what chance gives an honest estimator. The `verdict` is
        "consistent" inside them, or within 10 % in variance (15 % in error over sigma) of what is `expected`.

    Examples
    --------
    >>> import recon, scenarios, truthsim, validation
    >>> scenario = scenarios.load("mer")
    >>> flights = (truthsim.simulate(scenario, seed) for seed in range(2))
    >>> pairs = ((truth, recon.reconstruct(scenario, record)) for truth, record in flights)
    >>> validation.check_consistency(pairs).verdict["NIS", "radar", "all"]
    'consistent'
    """

    def tallied(pair: tuple[xr.Dataset, xr.Dataset]) -> list[Entry]:
        if not isinstance(pair, tuple | list) or len(pair) != 2:
            raise InputError("flights: give pairs, as in check_consistency([(truth, estimate)]).")
        return tally(*pair)

    table = pooled(map(tallied, flights))
    if table.empty:
        raise InputError("flights: there are none. Give at least one pair of a truth and its estimate.")
    return table
