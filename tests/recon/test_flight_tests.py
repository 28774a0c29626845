"""Flights that are no entry: from a pad, a balloon or an aircraft, with GNSS and air sensors."""

from dataclasses import replace

import numpy as np
import pytest

import recon
import scenarios
import validation
from scenarios import InputError
from validation.scoring.health import FAR_OFF, worst_over_sigma

ROCKET = {
    "entry": {"at_rest": True, "geodetic_latitude_deg": 33.0, "geodetic_height_m": 1400.0},
    "entry.flight_path_deg": 84.0,
    "entry.azimuth_deg": 130.0,
    "entry.sigma.velocity_m_s": 0.0,
    "site": False,
    "vehicle": {"reference_area_m2": 0.05, "inertia_kg_m2": [60.0, 400.0, 400.0]},
    "segments": False,
}
SEGMENTS = {
    "segments.boost": {"start_time_s": 0.01, "engine": {"kind": "boost", "thrust_n": 4000.0}},
    "segments.coast": {"start_delay_s": 5.0},
    "segments.parachute": {
        "start_time_s": 26.0,
        "canopy": {"diameter_m": 1.6, "drag_coefficient": 0.55, "inflation_s": 0.5},
    },
}
NO_VEHICLE = {"vehicle": False, "segments": False}


@pytest.fixture(scope="module")
def rocket(flight, tmp_path_factory):
    path = tmp_path_factory.mktemp("rocket") / "rocket.toml"
    path.write_text(scenarios.load(scenarios.load("drop_test", ROCKET), SEGMENTS).to_toml())
    return lambda seed=1, overrides=(): flight(str(path), overrides, seed)


def scored(case, method="ekf"):
    return validation.score(case.truth, case.estimate(method))


def without(case, *sensors):
    streams = {name: own for name, own in case.record.streams.items() if name not in sensors}
    return replace(case, record=replace(case.record, streams=streams))


@pytest.mark.parametrize("method", ["inertial", "ekf", "ukf", "batch"])
def test_a_drop_from_a_balloon_is_within_its_sigmas(flight, method):
    case = flight("drop_test", seed=2)
    score = scored(case, method)
    assert case.estimate(method).attrs["health"] == "good"
    assert worst_over_sigma(score) < FAR_OFF
    for name in ("geodetic_height", "geodetic_latitude"):
        assert np.sqrt((score[f"{name}_error_over_sigma"] ** 2).mean()) < 3.0


@pytest.mark.parametrize("seed", [1, 2])
def test_a_rocket_is_levelled_at_rest_and_finds_its_heading_from_the_flight(rocket, seed):
    case = rocket(seed).believing(NO_VEHICLE)
    estimate, score = case.estimate("auto"), scored(case, "auto")
    assert estimate.attrs["health"] == "good"
    assert np.linalg.norm(score.quaternion_error.sel(time=0.0)) < 2.0
    assert np.sqrt((score.quaternion_error_over_sigma**2).mean()) < 3.0
    apogee = estimate.sel(event="apogee")
    assert abs(apogee.event_altitude - case.truth.altitude.max()) < 4.0 * apogee.event_altitude_sigma
    assert "no vehicle" in estimate.attrs["left_out"]


def test_the_rest_measures_the_gyros_bias(rocket):
    poor = {"sensors.imu.gyro.bias_deg_h": 3600.0, "simulation.start_s": -60.0}
    case = without(rocket(1, poor), "gnss")
    (drawn,) = (case.truth[name].values for name in case.truth if name.endswith("imu_gyro_bias"))
    found = case.estimate("ekf").sel(parameter=[f"imu gyro {axis} bias" for axis in "xyz"])
    assert np.all(found.parameter_value_sigma < 0.01 * found.parameter_prior_sigma)
    assert np.all(np.abs(found.parameter_value - drawn) < 4.0 * found.parameter_value_sigma)


def test_a_heading_that_nothing_shows_is_suspect_and_the_height_stands(rocket):
    case = without(rocket(), "gnss")
    assert "the heading" in case.estimate("ekf").finding_cause
    assert case.estimate("ekf").attrs["health"] == "suspect"
    assert np.abs(scored(case).radius_error_over_sigma).max() < 4.0


def test_a_drop_from_an_aircraft_needs_no_heading(flight):
    level = {"entry.speed_m_s": 90.0, "entry.flight_path_deg": 0.0, "entry.heading_known": False}
    score = scored(flight("drop_test", level))
    assert np.abs(score.quaternion_error.sel(time=0.0)).max() < 2.0
    assert worst_over_sigma(score) < FAR_OFF


def test_a_vehicle_that_moves_is_not_at_rest(rocket):
    with pytest.raises(InputError, match=r"entry\.at_rest: .* specific force"):
        rocket().believing({"entry.time_s": 3.0}).estimate("ekf")


@pytest.mark.parametrize("method", ["drag", "pressure"])
def test_a_method_for_entries_is_refused_with_those_that_serve(flight, method):
    with pytest.raises(InputError, match=r"is for an entry.*Use .*ekf"):
        flight("drop_test", seed=2).estimate(method)


def test_frozen_fixes_are_named_and_not_used(flight):
    case = flight("drop_test", {"sensors.gnss.lock_limit_m_s2": 15.0, "sensors.gnss.reacquire_s": 20.0}, 2)
    estimate = case.estimate("ekf")
    assert estimate.finding_cause.values.tolist() == ["the frozen fixes of 'gnss'"]
    assert estimate.finding_start.item() == pytest.approx(case.event("parachute"), abs=1.5)
    assert worst_over_sigma(scored(case)) < FAR_OFF


def test_fixes_without_height_or_velocity_leave_the_height_to_the_barometer(flight):
    case = flight("drop_test", {"sensors.gnss.has_height": False, "sensors.gnss.has_velocity": False}, 2)
    with_barometer, alone = case.estimate("ekf"), without(case, "barometer").estimate("ekf")
    assert with_barometer.radius_sigma[-1] < 0.5 * alone.radius_sigma[-1]
    assert worst_over_sigma(scored(case)) < FAR_OFF


def test_two_sensors_that_are_upset_at_different_times_are_both_named(flight):
    rng = np.random.default_rng(0)

    def buffeted(time, data):
        shaking = np.convolve(rng.normal(size=len(time)), np.ones(4) / 2.0, "same")
        data["static_pressure"] += 300.0 * shaking * np.exp(-(time - 30.0).clip(0.0) / 60.0) * (time > 30.0)

    def wandering(time, data):
        data["gnss_latitude"] += 60.0 / 6.4e6 * np.sin(time / 4.0) * np.exp(-(((time - 15.0) / 10.0) ** 2))

    case = flight("drop_test", seed=2).with_stream("barometer", buffeted).with_stream("gnss", wandering)
    causes = " ".join(case.estimate("ekf").finding_cause.values)
    assert "a varying error of 'barometer'" in causes
    assert "'gnss'" in causes
    assert "imu" not in causes
    assert np.sqrt((scored(case).position_error_over_sigma ** 2).mean()) < 3.0


def test_noise_beyond_a_barometer_s_sheet_does_not_shrink_the_heights(flight):
    """It did when the forecast's errors were weighed at the measured height, which holds that noise."""
    noisy = flight("drop_test", {"sensors.barometer.noise_pa": 60.0, "sensors.gnss.has_height": False}, 2)
    case = noisy.believing({"sensors.barometer.noise_pa": 3.0})
    assert case.estimate("ekf").finding_cause.values.tolist() == ["the noise of 'barometer'"]
    assert worst_over_sigma(scored(case)) < FAR_OFF


def test_the_air_is_measured_and_without_a_thermometer_only_its_pressure(flight):
    case = flight("drop_test", seed=2)
    profile = recon.altitude_profile(case.estimate("ekf"))
    assert not profile.extrapolated.any()
    assert np.nanmax(np.abs(scored(case).temperature_error)) < 3.0
    partial = recon.altitude_profile(without(case, "thermometer").estimate("ekf"))
    assert partial.density.isnull().all()
    assert abs((partial.pressure / profile.pressure).sel(altitude=5e3) - 1.0) < 1e-3
    assert "they need a thermometer" in partial.attrs["left_out"]
    assert (
        recon.altitude_profile(without(case, "thermometer", "barometer").estimate("ekf"))
        .pressure.isnull()
        .all()
    )
