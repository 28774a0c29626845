"""Karlgaard's Fig. 16: what an unknown wind does to the density that pressure ports give."""

import math

import numpy as np
import xarray as xr

import scenarios
import truthsim
from validation.scoring.case import reconstruct_quietly
from validation.studies.papers.experiment import SYNTHETIC, Chart, Experiment, Finding, against

APPARENT = 5.0  # per cent: assumed to be the least change that shows in the paper's figure
CALM = {"simulation.disperse": [], "wind": {"altitude_km": [0], "north_m_s": [0], "east_m_s": [0]}}
DENSER = "Change in density [%]"


def _closed_form(point: xr.Dataset, east: float) -> float:
    """The change in density, in per cent: at a given dynamic pressure it goes as 1 / airspeed^2."""
    longitude = math.radians(point.longitude)
    relative = point.velocity.values - east * np.array([-math.sin(longitude), math.cos(longitude), 0.0])
    return 100.0 * (float(point.speed) ** 2 / float(relative @ relative) - 1.0)


def wind() -> Experiment:
    calm = scenarios.load("msl", CALM)
    record, findings, by_time, by_height = truthsim.simulate(calm)[1], [], {}, {}
    base = reconstruct_quietly(calm, record, method="pressure")
    for name, east in (("tail wind", 20.0), ("head wind", -20.0)):
        estimate = reconstruct_quietly(
            scenarios.load(calm, {"wind.east_m_s": [east]}), record, method="pressure"
        )
        change = (
            (100.0 * (estimate.density / base.density - 1.0)).where(base.extrapolated == 0).dropna("time")
        )
        along = base.sel(time=change.time)
        height, shows = (
            1e-3 * along.datum_altitude.values,
            np.flatnonzero(np.abs(change.values) < APPARENT)[-1],
        )
        by_time[name], by_height[name] = (change.time.values, change.values), (change.values, height)
        words = f"{name}: height above the areoid from which density is {APPARENT:g} % off"
        findings += [
            against(words, SYNTHETIC, height[shows], "km", "13 to 14", 12, 15),
            Finding(f"{name}: change in density at the last reading", SYNTHETIC, float(change[-1]), "%"),
            Finding(
                f"{name}: the same, from the airspeeds",
                SYNTHETIC,
                _closed_form(along.isel(time=-1), east),
                "%",
            ),
        ]
    return Experiment(
        "A synthetic MSL flies in calm air. It is reconstructed by 'pressure', with an east wind of 20 m/s "
        "either way.",
        findings,
        [
            Chart(SYNTHETIC, "Time from entry [s]", DENSER, by_time),
            Chart(SYNTHETIC, DENSER, "Height above the areoid [km]", by_height),
        ],
        "The error grows as the speed falls, and MSL loses much of its speed in level flight, so the error "
        "seems to start at one height. The paper's is taken to be above the areoid: the real vehicle "
        "levelled off 18.2 km above its site, which is 13.7 km above the areoid.",
    )
