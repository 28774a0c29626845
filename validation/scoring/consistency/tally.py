"""One flight's statistics, in a form that adds up over flights."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from scenarios.common.constants import Array, Mask
from scenarios.datasets.variables import GAS
from validation.scoring.consistency.navigation import landing, near_standstill, nees
from validation.scoring.errors import score
from validation.scoring.regions import bands

NEES, NIS, RATIO, WHITENESS = "NEES", "NIS", "error/sigma", "whiteness"
COVERAGE = {f"within {n} sigma": n for n in (1, 2, 3)}
ELLIPSE, HELD = "within 95 % ellipse", 0.95
WHOLE, MOVING, STANDSTILL = "all", "away from a standstill", "near a standstill"
TRAJECTORY = ("radius", "speed")


class Entry(NamedTuple):
    """The `mean` of independent `samples`, of `freedom` degrees of freedom each.

    A flight's errors are alike from one time to the next, so their mean over any span counts as one sample. A
    filter's innovations are independent, so each counts.
    """

    statistic: str
    subject: str
    span: str
    mean: float
    samples: int = 1
    freedom: int = 1


def phases(scored: xr.Dataset) -> dict[str, Mask]:
    """The times of each flight segment, by the true events."""
    time, names = scored.variables["time"].values, scored.variables["event"].values
    starts = scored.variables["event_time"].values
    ends = np.append(starts[1:], np.inf)
    return {
        str(name): (time > start) & (time <= end)
        for name, start, end in zip(names, starts, ends, strict=True)
    }


def _error_entries(name: str, ratio: Array, spans: dict[str, Mask]) -> Iterator[Entry]:
    given = ~np.isnan(ratio)
    whole = given & np.any(list(spans.values()), axis=0)
    for span, rows in ({WHOLE: whole} | spans).items():
        if (rows & given).any():
            yield Entry(RATIO, name, span, float(np.mean(ratio[rows & given] ** 2)))
    for statistic, reach in COVERAGE.items() if whole.any() else ():
        yield Entry(statistic, name, WHOLE, float(np.mean(np.abs(ratio[whole]) <= reach)))


def tested_readings(estimate: xr.Dataset) -> Mask:
    """All but those that a repair left out, of which the estimate claims nothing."""
    left_out = estimate.variables.get("reading_left_out")
    return (
        np.ones(estimate.sizes["reading"], dtype=bool)
        if left_out is None
        else np.asarray(left_out.values == 0)
    )


def innovation_ratios(estimate: xr.Dataset) -> Array:
    """Of the `tested_readings`. Rejected ones count too: a gate must not hide a filter that is too sure.

    So that one wild measurement does not decide a campaign, each is cut off at 5 sigma, which an honest one
    passes less than once in a million.
    """
    ratio = estimate.variables["innovation"].values / estimate.variables["innovation_sigma"].values
    return np.asarray(np.clip(ratio[tested_readings(estimate)], -5.0, 5.0))


def innovation_entries(estimate: xr.Dataset) -> Iterator[Entry]:
    """These need no truth."""
    if "innovation" not in estimate.variables:
        return
    values, ratio = estimate.variables, innovation_ratios(estimate)
    channel, sensors = (
        values["reading_channel"].values[tested_readings(estimate)],
        values["channel_sensor"].values,
    )
    if len(ratio):
        yield Entry(NIS, WHOLE, WHOLE, float(np.mean(ratio**2)), len(ratio))
    for sensor in dict.fromkeys(sensors):
        numbers = np.flatnonzero(sensors == sensor)
        own = [ratio[channel == number] for number in numbers]
        if not len(joined := np.concatenate(own)):
            continue
        yield Entry(NIS, str(sensor), WHOLE, float(np.mean(joined**2)), len(joined))
        products = np.concatenate([series[1:] * series[:-1] for series in own])
        if len(products):
            correlation = products.mean() / max(np.mean(joined**2), 1.0)
            yield Entry(WHITENESS, str(sensor), WHOLE, float(correlation), len(products))


def tally(truth: xr.Dataset, estimate: xr.Dataset, scored: xr.Dataset | None = None) -> list[Entry]:
    scored = score(truth, estimate) if scored is None else scored
    spans, entries = phases(scored), []
    flying = np.any(list(spans.values()), axis=0)
    for name, (values, freedom) in nees(scored, estimate).items():
        for span, rows in ({WHOLE: flying} | (spans if name == "navigation" else {})).items():
            if (rows := rows & ~np.isnan(values)).any():  # a modelled descent has no attitude
                entries.append(Entry(NEES, name, span, float(values[rows].mean()), freedom=freedom))
    if landed := landing(scored, estimate):
        entries.append(Entry(NEES, "landing", WHOLE, landed.normalised_square / 2.0, freedom=2))
        entries.append(Entry(ELLIPSE, "landing", WHOLE, float(landed.inside(HELD))))
    entries += innovation_entries(estimate)
    slow = near_standstill(scored, estimate)
    by_name = {"radius": spans, "speed": spans | {MOVING: flying & ~slow, STANDSTILL: flying & slow}}
    for name, where in (by_name | dict.fromkeys(GAS, bands(scored))).items():
        entries += _error_entries(name, scored.variables[f"{name}_error_over_sigma"].values, where)
    return entries
