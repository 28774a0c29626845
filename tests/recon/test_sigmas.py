"""Are the sigmas of the direct methods honest? `pytest -s -m slow tests/recon/test_sigmas.py` shows."""

import warnings
from collections import defaultdict

import numpy as np
import pytest

import recon
import scenarios
import truthsim

FLIGHTS, ROUGH_FLIGHTS = 150, 40
GAS = ("density", "pressure", "temperature")
EDGES = np.array([-np.inf, 20.0, 40.0, 60.0, 80.0, 100.0, 120.0, np.inf]) * 1e3
BELOW_100_KM = slice(5)
# An error that holds for a whole flight gives an rms that scatters by 1 / sqrt(2 FLIGHTS), which is 0.06.
HONEST = (0.85, 1.15)
ROUGH = (0.5, 2.0)  # above 100 km, and where a method neglects lift: the errors are too large to be linear
METHODS = {
    "pathfinder": {"drag": HONEST, "ratios": HONEST},
    "mer": {"drag": HONEST, "ratios": HONEST, "inertial": HONEST},
    "phoenix": {"drag": ROUGH, "ratios": ROUGH, "inertial": HONEST},
    "msl": {"drag": ROUGH, "ratios": ROUGH, "inertial": HONEST},
}


def mean_squares(truth, estimate, variable):
    """Of error over sigma, in each band of altitude above the parachute."""
    time, rows, nodes = np.intersect1d(truth.time, estimate.time, return_indices=True)
    error = estimate[variable].values[nodes] - truth[variable].values[rows]
    scaled = error / estimate[f"{variable}_sigma"].values[nodes]
    kept = np.isfinite(scaled) & (time < truth.event_time.sel(event="parachute").item() - 0.1)
    band = np.digitize(truth.altitude.values[rows][kept], EDGES) - 1
    count = np.bincount(band, minlength=len(EDGES) - 1)
    return np.bincount(band, scaled[kept] ** 2, len(count)) / np.where(count, count, np.nan)


@pytest.mark.slow
@pytest.mark.parametrize("name", METHODS)
def test_errors_are_as_large_as_their_sigmas_in_every_band(name):
    scenario, squares = scenarios.load(name), defaultdict(list)
    for seed in range(FLIGHTS):
        truth, record = truthsim.simulate(scenario, seed)
        for method, limits in METHODS[name].items():
            if limits == ROUGH and seed >= ROUGH_FLIGHTS:
                continue
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", recon.ReconstructionWarning)
                estimate = recon.reconstruct(scenario, record, method=method)
            for variable in (*GAS, "altitude", "speed"):
                squares[method, variable].append(mean_squares(truth, estimate, variable))

    outside = []
    print(f"\n{name}: below 20 km, to 40, 60, 80, 100, 120, above")
    for (method, variable), flights in squares.items():
        rms = np.sqrt(np.nanmean(flights, axis=0))
        print(f"{method:9}{variable:12}", " ".join(f"{value:.2f}" for value in rms))
        for bands, (low, high) in ((rms[BELOW_100_KM], METHODS[name][method]), (rms, ROUGH)):
            if variable in GAS and not np.all((low <= bands) & (bands <= high)):
                outside.append((method, variable))
    assert not outside
