"""The true figures of a campaign's flights: what it predicts of the real one."""

from array import array
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from scenarios.common.constants import Array
from validation.scoring.flight_figures import LONGITUDE, unit_of
from validation.scoring.resampling import wrapped

KEPT = 2000  # flights that the report and the summary describe, so that memory does not grow with the runs
PERCENTILES = {"p1": 1.0, "median": 50.0, "p99": 99.0}
SPREAD = ("unit", "runs", "mean", "deviation", "least", *PERCENTILES, "greatest")


def frame_of(flights: Mapping[int, Mapping[str, float]], names: list[str]) -> pd.DataFrame:
    table = pd.DataFrame(list(flights.values()), pd.Index(list(flights), name="run"), names, dtype=float)
    table.attrs["units"] = {name: unit_of(name) for name in names}
    return table


def values_of(flights: pd.DataFrame, figure: str, near: float | None = None) -> Array:
    """Of the runs that have the figure. Longitudes run on past 0 or 360 degrees, near the first or `near`."""
    values: Array = flights[figure].dropna().to_numpy()
    if figure != LONGITUDE or not len(values):
        return values
    values = values[0] + wrapped(values - values[0])
    turns = 0 if near is None else round((near - float(np.median(values))) / 360.0)
    return np.asarray(values + 360.0 * turns)


def spread_of(figure: str, values: Array) -> dict[str, Any]:
    deviation = values.std(ddof=1) if len(values) > 1 else np.nan
    sizes = values.mean(), deviation, *np.percentile(values, [0.0, *PERCENTILES.values(), 100.0])
    return dict(zip(SPREAD, (unit_of(figure), len(values), *map(float, sizes)), strict=True))


class Flights:
    """The names of all the figures, and the values of the first `KEPT` flights."""

    def __init__(self) -> None:
        self.names: dict[str, None] = {}
        self._first: dict[str, array[float]] = {}  # by figure, at 8 bytes a flight
        self._runs: list[int] = []
        self.count = self.unrecorded = 0

    def add(self, run: int, figures: dict[str, float] | None) -> None:
        self.unrecorded += figures is None
        if figures:
            self.count += 1
            self.names |= dict.fromkeys(figures)
            if len(self._runs) < KEPT:
                for name in self.names:
                    if name not in self._first:
                        self._first[name] = array("d", [np.nan] * len(self._runs))
                    self._first[name].append(figures.get(name, np.nan))
                self._runs.append(run)

    def sample(self) -> pd.DataFrame:
        return pd.DataFrame({name: np.array(own) for name, own in self._first.items()}, self._runs)

    def spread(self) -> dict[str, dict[str, Any]]:
        sample = self.sample()
        return {name: spread_of(name, values_of(sample, name)) for name in sample.columns}

    def lack(self, runs: int) -> str:
        """What a campaign lacks that was stored before these figures were kept, or ""."""
        if not self.unrecorded:
            return ""
        which = "Its runs" if self.unrecorded == runs else f"{self.unrecorded} of its {runs} runs"
        return (
            f"{which} were stored without the flights' own figures (peak load, the state at the parachute, "
            "the timeline and the landing point), as release 0.1.0 stored them. To get those, fly the "
            "campaign again in another folder: the method 'drag' is quickest for an entry."
        )
