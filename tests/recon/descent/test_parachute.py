import numpy as np
import pytest


def test_a_perfect_flight_gives_the_canopys_own_drag(perfect):
    case = perfect("phoenix", {"segments.parachute.canopy.drag_coefficient": 0.5})
    estimate = case.believing({"segments.parachute.canopy.drag_coefficient": 0.7}).estimate("inertial")
    assert estimate.parachute_drag_mean.item() == pytest.approx(0.5, rel=0.03)


def test_a_dispersed_canopy_is_recovered_within_its_sigma(flight):
    case = flight("phoenix")
    true = 0.615 * np.exp(case.truth.drawn_aerodynamics_parachute_canopy_log_drag.item())
    estimate = case.estimate("inertial")
    assert (
        abs(estimate.parachute_drag_mean.item() - true)
        < 3.0 * estimate.parachute_drag_mean_sigma.item()
        < 0.5 * true
    )


def test_the_drag_is_given_only_under_the_full_canopy(flight):
    case = flight("phoenix")
    time = case.estimate("inertial").parachute_drag.dropna("time").time
    assert 1.2 < time.min() - case.event("parachute") < 4.0
    assert 0.0 < case.event("backshell") - time.max() < 3.0


def test_the_inflation_comes_from_the_data_and_not_from_the_scenario(flight):
    case = flight("phoenix")
    expected = {"segments.parachute.canopy.inflation_s": 0.7, "segments.parachute.canopy.delay_s": 0.5}
    estimate = case.believing(expected).estimate("inertial")
    assert estimate.inflation_duration.item() == pytest.approx(0.4, abs=0.015)
    assert estimate.inflation_start.item() == pytest.approx(case.event("parachute") + 0.8, abs=0.015)


def test_a_wrong_forecast_hardly_changes_the_airspeed_in_a_steep_descent(perfect):
    """At 60 m/s, 40 m/s of wind would add 44 % to the dynamic pressure."""
    wind = {
        "wind.altitude_km": [0.0, 5.0, 8.0],
        "wind.north_m_s": [40.0, 40.0, 0.0],
        "wind.east_m_s": [0.0] * 3,
    }
    truth, estimate = perfect("phoenix").believing(wind).paired("inertial", 2.0, 4.0, descent=True)
    assert (estimate.mach / truth.mach).mean().item() == pytest.approx(1.0, abs=0.02)


def test_under_engines_the_wind_is_in_the_airspeeds_sigma(flight):
    truth, estimate = flight("msl").paired("inertial", high=0.1, descent=True)
    assert truth.speed.min() < 1.0
    for name in ("mach", "dynamic_pressure"):
        assert np.all(np.abs(estimate[name] - truth[name]).values < 4.0 * estimate[f"{name}_sigma"].values)
