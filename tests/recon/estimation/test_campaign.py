"""The filter and the smoother over dispersed flights. `-s` prints the figures of the manual."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd
import pytest

import scenarios
import truthsim
from validation.scoring.case import reconstruct_quietly
from validation.scoring.consistency.pooling import pooled
from validation.scoring.consistency.tally import MOVING, tally

pytestmark = pytest.mark.slow

FLIGHTS = 500
MISSIONS, SMOOTHERS = ("pathfinder", "phoenix", "mer", "msl"), ("none", "rts")
WINDS = ("wind_north", "wind_east")


@dataclass
class Campaign:
    tallies: dict = field(default_factory=lambda: {smoother: [] for smoother in SMOOTHERS})
    rows: list = field(default_factory=list)  # a few figures of each flight


def wind_squares(truth, estimate, prefix=""):
    """The mean square error of the horizontal wind below 20 km: while the ports work, and to the ground."""
    time = np.intersect1d(truth.time, estimate.time)
    truth, estimate = truth.sel(time=time), estimate.sel(time=time)
    square = sum((estimate[prefix + name] - truth[name]) ** 2 for name in WINDS).where(truth.altitude < 20e3)
    return float(square.where(estimate.extrapolated == 0).mean()), float(square.mean())


@cache
def campaign(mission):
    scenario, found = scenarios.load(mission), Campaign()
    for seed in range(FLIGHTS):
        truth, record = truthsim.simulate(scenario, seed)
        solved = {key: reconstruct_quietly(scenario, record, method="ekf", smoother=key) for key in SMOOTHERS}
        row = {
            "radius sigma, smoothed over filtered": float(
                (solved["rts"].radius_sigma / solved["none"].radius_sigma).max()
            )
        }
        row["diverged"] = bool(solved["rts"].channel_divergence.notnull().any())
        for smoother, estimate in solved.items():
            found.tallies[smoother].append(tally(truth, estimate))
        if mission == "pathfinder":
            for name, estimate in (
                ("rts", solved["rts"]),
                ("drag", reconstruct_quietly(scenario, record, method="drag")),
            ):
                row[name] = float(estimate.altitude.sel(time=0.0) - truth.altitude.sel(time=0.0)) ** 2
        if mission == "msl":
            for name, source in (("none", "none"), ("rts", "rts"), ("prior", "rts")):
                squares = wind_squares(truth, solved[source], "prior_" * (name == "prior"))
                row[f"{name}, with ports"], row[f"{name}, to the ground"] = squares
        found.rows.append(row)
    return found


@pytest.mark.parametrize("smoother", SMOOTHERS)
@pytest.mark.parametrize("mission", MISSIONS)
def test_the_covariance_tells_the_truth(mission, smoother):
    table = pooled(campaign(mission).tallies[smoother])
    print(f"\n{mission}, smoother {smoother}\n{table.round(3).to_string()}")
    means = table.value[[("NEES", "navigation", "all"), ("NIS", "all", "all")]]
    ratios = table.value["error/sigma"].drop("all", level="span")
    assert len(ratios) >= 2 * 5 + 3 * 5
    conservative = [("speed", span) for span in ratios["speed"].index if span not in ("entry", MOVING)]
    ratios[conservative] = ratios[conservative].clip(lower=1.0)
    missed = pd.concat([means[~means.between(0.9, 1.1)], ratios[~ratios.between(0.85, 1.15)]])
    assert missed.to_dict() == {}


@pytest.mark.parametrize("mission", MISSIONS)
def test_smoothing_never_adds_to_a_sigma_and_divergence_is_seldom_reported(mission):
    rows = pd.DataFrame(campaign(mission).rows)
    print(f"\n{mission}: divergence reported on {rows.diverged.sum()} flights")
    assert rows["radius sigma, smoothed over filtered"].max() < 1.0 + 1e-6
    assert rows.diverged.mean() < 0.01


def test_radar_and_a_fix_at_least_halve_pathfinder_s_altitude_error_at_entry():
    rms = pd.DataFrame(campaign("pathfinder").rows)[["rts", "drag"]].mean() ** 0.5
    print(f"\npathfinder, rms altitude error at entry [m]\n{rms.round(0).to_string()}")
    assert rms["rts"] < 0.5 * rms["drag"]


def test_msl_s_wind_below_20_km_is_known_better_than_its_forecast():
    rms = pd.DataFrame(campaign("msl").rows).filter(regex="ports|ground").mean() ** 0.5
    print(f"\nmsl, rms error of the horizontal wind below 20 km [m/s]\n{rms.round(2).to_string()}")
    for smoother in SMOOTHERS:
        for span in ("with ports", "to the ground"):
            assert rms[f"{smoother}, {span}"] < rms[f"prior, {span}"]
