"""Flights that depart from their scenario, untold."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import recon
import validation
from validation.scoring.health import FAR_OFF, causes_of, findings_of, worst_over_sigma
from validation.studies.papers.meads_errors import TRANSDUCERS_ONLY, with_real_port_errors

LOCK = {"sensor": "radar", "kind": "false_lock", "distance_m": 300.0, "speed_m_s": 15.0, "duration_s": 3.0}
LATCH = {"sensor": "imu", "kind": "latched", "channel": "gyro_z", "from_segment": "parachute"}
FAULTS = {
    "a stretch of 'radar' (a false lock, or a failure)": LOCK,
    "the gyro data of 'imu'": LATCH | {"start_s": 2.0, "duration_s": 1.0},
    "the entry attitude": {"kind": "entry_attitude", "angle_deg": 1.0, "axis": [0.0, 1.0, 1.0]},
    "the entry time": {"kind": "entry_time", "offset_s": 0.5},
    "the clock rate of 'imu'": {"sensor": "imu", "kind": "clock", "rate": 3e-4},
    "the noise of 'radar'": {"sensor": "radar", "kind": "noise", "factor": 5.0},
}
TILTED = {"faults.one": FAULTS["the entry attitude"]}


def worst(case, estimate):
    return worst_over_sigma(validation.score(case.truth, estimate))


def descent_error(case, estimate):
    error = validation.score(case.truth, estimate).radius_error.sel(time=slice(case.event("parachute"), None))
    return float(np.sqrt((error**2).mean()))


def quietly(case, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", recon.ReconstructionWarning)
        return recon.reconstruct(case.scenario, case.record, **options)


@pytest.mark.parametrize(
    ("mission", "method"),
    [
        *((name, "ekf") for name in ("pathfinder", "phoenix", "mer", "msl")),
        ("pathfinder", "drag"),
        ("msl", "inertial"),
    ],
)
def test_a_healthy_flight_is_good_and_lists_no_finding(flight, mission, method):
    estimate = flight(mission).estimate(method)
    assert estimate.attrs["health"] == "good"
    assert "finding" not in estimate.dims
    assert not estimate.attrs["warnings"]


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_is_named_and_repaired(flight, cause):
    case = flight("phoenix", {"faults.one": FAULTS[cause]})
    estimate = case.estimate("ekf")
    assert estimate.attrs["health"] == "repaired"
    assert cause in causes_of(estimate)
    assert worst(case, estimate) < FAR_OFF
    assert descent_error(case, estimate) < 30.0


def test_a_false_lock_at_the_start_costs_its_own_measurements_and_no_others(flight):
    case = flight("phoenix", {"faults.one": LOCK})
    estimate, first = case.estimate("ekf"), case.record.streams["radar"].time[0]
    false = (estimate.reading_time.values < first + 2.99) & (
        estimate.channel_sensor[estimate.reading_channel] == "radar"
    )
    np.testing.assert_array_equal(estimate.reading_rejected, false)
    np.testing.assert_array_equal(estimate.reading_left_out, false)
    (finding,) = findings_of(estimate)
    assert (finding["start"], finding["end"]) == pytest.approx((first, first + 2.9), abs=0.01)
    assert validation.check_consistency([(case.truth, estimate)]).value["NIS", "radar", "all"] < 1.3


@pytest.mark.parametrize("how", [("ukf", "rts"), ("ekf", "none"), ("batch", "rts")])
def test_every_solver_takes_the_repair(flight, how):
    case = flight("phoenix", TILTED)
    estimate = quietly(case, method=how[0], smoother=how[1])
    assert estimate.attrs["health"] == "repaired"
    error, sigma = validation.score(case.truth, estimate).radius_error[-1], estimate.radius_sigma[-1]
    assert abs(error) < 3.0 * sigma
    assert sigma < 30.0  # m: the height at landing is known no worse than the site's own


def test_a_direct_method_covers_what_reaches_it_and_is_silent_of_the_rest(flight):
    case = flight("phoenix", TILTED)
    inertial = case.estimate("inertial")
    assert (inertial.attrs["health"], case.estimate("drag").attrs["health"]) == ("repaired", "good")
    assert worst(case, inertial) < FAR_OFF
    unrepaired = case.believing({"reconstruction.repair": False}).estimate("inertial")
    np.testing.assert_array_equal(inertial.position, unrepaired.position)
    assert unrepaired.attrs["health"] == "suspect"
    assert flight("phoenix", {"faults.one": LOCK}).estimate("inertial").attrs["health"] == "good"


@pytest.mark.parametrize("cause", list(FAULTS)[:1] + list(FAULTS)[2:4])
def test_with_repair_off_the_estimate_is_far_off_and_says_so(flight, cause):
    case = flight("phoenix", {"faults.one": FAULTS[cause]})
    estimate = case.believing({"reconstruction.repair": False}).estimate("ekf")
    assert estimate.attrs["health"] == "suspect"
    assert worst(case, estimate) > FAR_OFF


def test_two_causes_that_fit_alike_are_both_named_and_the_sigmas_cover_either(flight):
    """A radar cannot tell higher ground from a bias of its own."""
    case = flight("phoenix", {"faults.one": {"kind": "site_elevation", "offset_m": 300.0}})
    estimate = case.estimate("ekf")
    assert {"the site's elevation", "the range bias of 'radar'"} <= set(causes_of(estimate))
    assert "cannot be told from" in estimate.attrs["warnings"]
    bias = estimate.sel(parameter="radar bias")
    assert 30.0 < bias.parameter_value_sigma > abs(bias.parameter_value) / 3.0
    assert worst(case, estimate) < FAR_OFF


def test_two_faults_at_once_are_both_repaired(flight):
    case = flight("phoenix", TILTED | {"faults.two": LOCK})
    estimate = case.estimate("ekf")
    assert {"the entry attitude", next(iter(FAULTS))} <= set(causes_of(estimate))
    assert (estimate.attrs["health"], worst(case, estimate) < FAR_OFF) == ("repaired", True)


def test_a_step_in_a_bias_is_placed_in_time(flight):
    step = {
        "sensor": "radar",
        "kind": "bias_step",
        "channel": "range",
        "from_segment": "backshell",
        "size": 20.0,
    }
    case = flight("phoenix", {"faults.one": step})
    (finding,) = findings_of(case.estimate("ekf"))
    assert finding["cause"] == "a step in the radar bias"
    assert finding["start"] - 0.1 <= case.event("backshell") <= finding["end"] + 0.1 < finding["start"] + 5.0


def test_one_wild_first_range_does_not_lock_out_the_rest(flight):
    def spoil(time, data):
        data["range"][0] -= 400.0

    case = flight("phoenix").with_stream("radar", spoil)
    estimate = case.estimate("ekf")
    assert estimate.attrs["health"] == "repaired"
    assert len(set(estimate.reading_time.values[estimate.reading_rejected == 1])) == 1
    assert descent_error(case, estimate) < 30.0


def test_the_real_ports_errors_drop_no_port_from_the_filter_and_stay_within_two_sigma(flight):
    case = flight("msl", TRANSDUCERS_ONLY)
    case = replace(case, scenario=flight("msl").scenario, record=with_real_port_errors(case.record))
    truth, estimate = case.paired("ekf", high=75.0)
    assert estimate.reading_rejected.mean() < 0.001
    for name in ("alpha", "beta", "dynamic_pressure", "density", "temperature"):
        assert (((estimate[name] - truth[name]) / estimate[f"{name}_sigma"]) ** 2).mean() < 2.0**2, name


def test_a_port_that_dies_in_flight_is_named_by_the_filter(flight):
    dead = {"sensor": "meads", "kind": "dead", "channel": "port_3", "start_s": 70.0}
    estimate = flight("msl", {"faults.one": dead}).estimate("ekf")
    assert (estimate.attrs["health"], causes_of(estimate)) == ("repaired", ["port 3"])


def test_a_radar_that_sticks_loses_that_stretch(flight):
    stuck = {
        "sensor": "radar",
        "kind": "stuck",
        "from_segment": "backshell",
        "start_s": -20.0,
        "duration_s": 4.0,
    }
    case = flight("phoenix", {"faults.one": stuck})
    estimate = case.estimate("ekf")
    first = findings_of(estimate)[0]
    assert (estimate.attrs["health"], first["cause"][:20]) == ("repaired", "a stretch of 'radar'")
    assert first["end"] - first["start"] == pytest.approx(4.0, abs=0.5)


def test_a_radar_that_swings_with_the_body_is_found_although_its_sheet_has_no_beam(flight):
    case = flight("phoenix", {"sensors.radar.beams": [[1.0, 0.0, 0.0]]})
    estimate = replace(case, scenario=flight("phoenix").scenario).estimate("ekf")
    assert "the direction of 'radar'" in causes_of(estimate)
    assert worst(case, estimate) < FAR_OFF


def test_a_fault_that_is_like_no_known_cause_is_suspect(flight):
    def swap_two_gyros_under_the_canopy(time, data):
        later = time > case.event("parachute") + 5.0
        data["delta_angle"][later] = data["delta_angle"][later][:, [0, 2, 1]]

    case = flight("phoenix")
    estimate = case.with_stream("imu", swap_two_gyros_under_the_canopy).estimate("ekf")
    assert estimate.attrs["health"] == "suspect"


def test_a_user_s_measurement_takes_part(flight):
    case = flight("phoenix", TILTED)
    truth = case.truth.sel(time=np.arange(240.0, 380.0), method="nearest")
    site = case.truth.position.values[-1] + [3e3, 2e3, 1e3]
    ranges = np.linalg.norm(truth.position.values - site, axis=1) + np.random.default_rng(0).normal(
        0.0, 2.0, 140
    )
    beacon = recon.Measurement(
        "beacon",
        time=truth.time.values,
        value=ranges,
        sigma=2.0,
        units="m",
        predict=lambda state: np.linalg.norm(state.position - site, axis=-1),
    )
    estimate = quietly(case, measurements=[beacon])
    assert (estimate.attrs["health"], causes_of(estimate)[0]) == ("repaired", "the entry attitude")
    assert not estimate.reading_rejected.any()
    assert worst(case, estimate) < FAR_OFF
