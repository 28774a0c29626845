"""The sections of the filters and the batch solution."""

from functools import partial

import numpy as np
import xarray as xr

from validation.common.words import MISSING, SHOWN_UNITS, Table, amount, number, plus_minus
from validation.figures import consistency
from validation.report.blocks import Block, Section, plot
from validation.scoring.case import Case
from validation.scoring.consistency.navigation import ellipse, landing, nees
from validation.scoring.consistency.tally import HELD

LEARNT = 0.8  # a parameter is listed if the readings bring its sigma below this share of its prior
FEWEST = 10  # readings for a figure, or for a correlation
WIND_TOP = 40e3  # m


def _channel_table(estimate: xr.Dataset) -> Table:
    name, rows = consistency.residual_name(estimate), []
    for n, channel in enumerate(estimate.channel.values):
        own = estimate.reading_channel.values == n
        used = own & (estimate.reading_rejected.values == 0)
        miss = estimate[name].values[used]
        ratio, diverged = miss / estimate[f"{name}_sigma"].values[used], estimate.channel_divergence.values[n]
        figures = [MISSING] * 3
        if len(miss):
            figures[:2] = (
                amount(np.mean(miss**2) ** 0.5, estimate.channel_units.values[n]),
                f"{np.mean(ratio**2):.2f}",
            )
        if len(miss) >= FEWEST and ratio.any():
            figures[2] = f"{ratio[1:] @ ratio[:-1] / (ratio @ ratio):z.2f}"
        counts = [str(own.sum()), str(own.sum() - used.sum())]
        rows.append([channel.replace("_", " "), *counts, *figures, amount(diverged, "s")])
    header = [
        "Channel",
        "Readings",
        "Rejected",
        "Rms",
        "Mean square over sigma²",
        "Lag-one correlation",
        "Diverges",
    ]
    hope = "For an honest filter the mean square (NIS) is near 1 and the correlation near 0"
    caption = f"The {name}s of the readings that were used" + (f". {hope}" if name == "innovation" else "")
    return Table(caption, header, rows)


def _parameter_tables(estimate: xr.Dataset) -> list[Block]:
    learnt = estimate.parameter_value_sigma.values < LEARNT * estimate.parameter_prior_sigma.values
    keys = (
        "parameter",
        "parameter_units",
        "parameter_value",
        "parameter_value_sigma",
        "parameter_prior_sigma",
    )
    rows = [
        [name, SHOWN_UNITS.get(units, units), plus_minus(value, sigma), number(prior, 2)]
        for name, units, value, sigma, prior in zip(
            *(estimate[key].values[learnt] for key in keys), strict=True
        )
    ]
    caption = f"The {len(rows)} of {len(learnt)} parameters that the readings reveal, at the last time"
    return [Table(caption, ["Parameter", "Unit", "Estimate", "Prior sigma"], rows, labels=2)] if rows else []


def sensors(case: Case) -> Section | None:
    estimate = case.estimate
    if "reading_time" not in estimate:
        return None
    if not estimate.sizes["reading"]:
        return Section("Aiding sensors", ["The record has no aiding measurement within the IMU's span."])
    of_reading = estimate.channel_sensor.values[estimate.reading_channel.values]
    drawn = [name for name in dict.fromkeys(of_reading) if np.sum(of_reading == name) >= FEWEST]
    panels = [partial(consistency.residuals, sensor=name, estimate=estimate) for name in drawn]
    figures = [plot("Each reading less its prediction", panels, min(len(panels), 2))] if panels else []
    return Section("Aiding sensors", [_channel_table(estimate), *figures, *_parameter_tables(estimate)])


def wind(case: Case) -> Section | None:
    if "prior_wind_north" not in case.estimate:
        return None
    low = case.estimate.isel(time=case.estimate.altitude.values < WIND_TOP)
    if not low.sizes["time"]:
        return None
    panels = [
        partial(consistency.wind, name=name, estimate=low, reference=case.truth)
        for name in ("wind_north", "wind_east")
    ]
    caption = "Below 40 km. Where no sensor feels the wind, only its steady part and its shear are known"
    return Section("Wind", [plot(caption, panels, height=3.6)])


def covariance(case: Case) -> Section | None:
    if case.truth is None or case.score is None or not (names := list(nees(case.score, case.estimate))):
        return None
    panels = [
        partial(consistency.nees_history, block=name, score=case.score, estimate=case.estimate)
        for name in names
    ]
    caption = "The error measured by the whole covariance. Over many flights its mean is 1 if that is honest"
    blocks: list[Block] = [plot(caption, panels, 2 if len(names) == 4 else 3, 2.6)]
    if landed := landing(case.score, case.estimate):
        major, minor, azimuth = ellipse(landed.covariance, HELD)
        where = "inside" if landed.inside(HELD) else "outside"
        blocks.append(
            f"The {100.0 * HELD:g} % landing ellipse has semi-axes of {amount(major, 'm')} and "
            f"{amount(minor, 'm')}, the longer at an azimuth of {azimuth:.0f} deg. The true landing point is "
            f"{amount(float(np.hypot(*landed.error)), 'm')} from its centre, and {where} it."
        )
    return Section("Covariance against the truth", blocks)
