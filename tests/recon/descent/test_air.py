"""A barometer and a thermometer under an entry's parachute. `-s -m slow` prints the manual's figures."""

import numpy as np
import pytest

import recon
import scenarios
import truthsim
import validation
from scenarios.datasets.variables import GAS
from validation.scoring.case import reconstruct_quietly

# Assumed, and about as good as Pathfinder's.
SOUNDING = {
    "sensors.barometer": {"kind": "barometer", "rate_hz": 2.0, "noise_pa": 0.25, "bias_pa": 1.0}
    | {"pressure_coefficient": 1.0, "pressure_coefficient_sigma": 0.05, "from_segment": "heat_shield"},
    "sensors.thermometer": {
        "kind": "thermometer",
        "rate_hz": 2.0,
        "noise_k": 0.1,
        "bias_k": 0.5,
        "lag_s": 1.0,
    }
    | {"lag_sigma": 0.2, "recovery_factor": 0.7, "recovery_factor_sigma": 0.1, "from_segment": "heat_shield"},
}


@pytest.mark.parametrize("method", ["inertial", "ekf"])
def test_the_air_below_the_parachute_is_measured_and_no_longer_extrapolated(flight, method):
    case = flight("phoenix", SOUNDING)
    truth, estimate = case.paired(method, 1.5, 8.0, descent=True)
    assert not estimate.extrapolated.any()
    for name in GAS:
        assert np.abs((estimate[name] - truth[name]) / estimate[f"{name}_sigma"]).max() < 4.0
    guessed = flight("phoenix").paired(method, 1.5, 8.0, descent=True)[1]
    assert estimate.temperature_sigma.max() < 0.2 * guessed.temperature_sigma.max()
    profile = recon.altitude_profile(case.estimate(method))
    gap = profile.altitude[profile.extrapolated == 1]
    assert not profile.extrapolated.sel(altitude=5e3)
    assert 8e3 < gap.max() < case.truth.altitude.sel(time=case.event("parachute")) + 500.0


@pytest.mark.slow
def test_its_sigmas_are_honest():
    scenario, rows = scenarios.load("phoenix", SOUNDING), []
    for seed in range(1000, 1200):
        truth, record = truthsim.simulate(scenario, seed)
        score = validation.score(truth, reconstruct_quietly(scenario, record))
        below = (score.time > truth.event_time.sel(event="heat_shield")) & (score.extrapolated == 0)
        parts = [score[f"{name}_error_over_sigma"] for name in (*GAS, "radius")]
        parts += [
            score.density_error / score.density,
            score.pressure_error / score.pressure,
            score.temperature_error,
        ]
        rows.append([float((own[below] ** 2).mean()) for own in parts])
    found = np.sqrt(np.mean(rows, axis=0))
    print(f"\nError over sigma of {GAS} and radius: {found[:4].round(2)}. Rms errors: {found[4:].round(4)}")
    assert np.all((found[:4] > 0.85) & (found[:4] < 1.15))
