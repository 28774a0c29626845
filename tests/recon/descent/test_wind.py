import numpy as np
import pytest

import recon
import truthsim
import validation


def under_canopy(case, method):
    estimate, span = case.estimate(method), slice(case.event("parachute") + 0.5, case.event("backshell"))
    return validation.score(case.truth, estimate).sel(time=span), estimate.sel(time=span)


def test_a_steady_wind_is_found_by_a_canopy_that_drifts_with_it(perfect):
    case = perfect("phoenix", {"wind.north_m_s": [6.0], "wind.east_m_s": [-9.0]})
    _, estimate = under_canopy(case.believing({"wind.north_m_s": [0.0], "wind.east_m_s": [0.0]}), "ekf")
    steep = estimate.sel(time=slice(case.event("parachute") + 50.0, case.event("backshell") - 10.0))
    np.testing.assert_allclose(steep.wind_north, 6.0, atol=0.5)
    np.testing.assert_allclose(steep.wind_east, -9.0, atol=0.5)
    assert (steep.prior_wind_east == 0.0).all()


@pytest.mark.parametrize("method", ["ekf", "inertial"])
def test_the_wind_beats_the_forecast_and_its_sigma_holds(flight, method):
    errors, forecast, ratios = [], [], []
    for seed in range(4):
        score, estimate = under_canopy(flight("phoenix", seed=seed), method)
        for name in ("wind_north", "wind_east"):
            errors.append((score[f"{name}_error"] ** 2).mean(skipna=False))
            forecast.append(((score[name] - estimate[f"prior_{name}"]) ** 2).mean())
            ratios.append((score[f"{name}_error_over_sigma"] ** 2).mean())
    assert np.mean(errors) < 0.5**2 * np.mean(forecast)
    assert 0.5 < np.sqrt(np.mean(ratios)) < 1.6


def test_no_wind_is_claimed_above_the_parachute(flight):
    case = flight("phoenix")
    assert case.estimate("ekf").wind_east.sel(time=slice(None, case.event("parachute") - 0.5)).isnull().all()


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::recon.ReconstructionWarning")
def test_over_many_flights_the_wind_has_half_the_forecast_s_error_and_an_honest_sigma():
    squares = []
    for seed in range(3000, 3150):
        truth, record = truthsim.simulate("phoenix", seed)
        span = slice(*truth.event_time.sel(event=["parachute", "backshell"]).values)
        estimate = recon.reconstruct("phoenix", record).sel(time=span)
        score = validation.score(truth, estimate)
        for name in ("wind_north", "wind_east"):
            parts = (
                score[f"{name}_error"],
                score[name] - estimate[f"prior_{name}"],
                score[f"{name}_error_over_sigma"],
            )
            squares.append([float((part**2).mean()) for part in parts])
    error, forecast, ratio = np.sqrt(np.mean(squares, axis=0))
    print(f"\nrms error {error:.2f} m/s, the forecast's {forecast:.2f}, error over sigma {ratio:.2f}")
    assert error < 0.5 * forecast
    assert 0.8 < ratio < 1.2
