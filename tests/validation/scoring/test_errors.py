import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import validation
from scenarios import InputError
from validation.scoring.errors import attitude_error, over_sigma

TURNS = st.tuples(*[st.floats(-1.7, 1.7)] * 3)


def test_the_error_is_the_estimate_less_the_truth_and_is_divided_by_sigma(fall):
    score = validation.score(fall("truth", speed=100.0), fall("estimate", speed=103.0))
    assert set(score.speed.values) == {100.0}
    assert set(score.speed_error.values) == {3.0}
    assert set(score.speed_error_over_sigma.values) == {1.5}
    assert (score.speed_error.units, score.speed_error_over_sigma.units) == ("m/s", "1")


def test_the_truth_is_taken_at_the_estimate_s_times_and_no_further_than_it_goes(fall):
    flown, wanted = np.arange(150.0), np.arange(-9.75, 200.0, 2.0)
    score = validation.score(fall("truth", speed=flown**2), fall("estimate", wanted, speed=wanted**2))
    assert score.time.values[[0, -1]].tolist() == [0.25, 148.25]
    assert score.speed_error.values == pytest.approx(0.0, abs=1e-9)


def test_a_longitude_error_is_taken_the_short_way_round(fall):
    truth, estimate = fall("truth", longitude=np.radians(359.9)), fall("estimate", longitude=np.radians(0.1))
    assert validation.score(truth, estimate).longitude_error.values == pytest.approx(0.2)


@given(TURNS, TURNS, st.sampled_from([1.0, -1.0]))
def test_the_attitude_error_is_the_rotation_about_the_planet_s_axes(attitude, turn, sign):
    true = Rotation.from_rotvec([attitude])
    quaternions = [one.as_quat(scalar_first=True) for one in (true, Rotation.from_rotvec(turn) * true)]
    assert attitude_error(quaternions[0], sign * quaternions[1])[0] == pytest.approx(
        np.degrees(turn), abs=1e-9
    )


def test_a_value_that_the_estimate_lacks_has_no_error(fall):
    score = validation.score(fall("truth"), fall("estimate", density=np.nan))
    assert np.isnan(score.density_error).all()
    assert np.isnan(score.density_error_over_sigma).all()


def test_an_error_under_a_sigma_of_zero_is_infinite():
    assert over_sigma(np.array([-1.0, 0.0]), np.zeros(2)).tolist() == [-np.inf, 0.0]


def test_events_are_matched_by_name_and_an_undetected_one_is_nan(fall):
    truth = fall("truth", events={"entry": 0.0, "parachute": 100.0, "backshell": 120.0})
    score = validation.score(truth, fall("estimate", events={"peak": 50.0, "parachute": 101.0, "entry": 0.0}))
    assert score.event_time_error_over_sigma.values == pytest.approx([0.0, 2.0, np.nan], nan_ok=True)


def test_scoring_changes_neither_input(fall):
    truth, estimate = fall("truth"), fall("estimate", np.arange(0.5, 100.0))
    validation.score(truth, estimate)
    assert truth.identical(fall("truth"))
    assert estimate.identical(fall("estimate", np.arange(0.5, 100.0)))


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda estimate: estimate.assign_attrs(content="truth"), "order of the arguments"),
        (lambda estimate: estimate.assign_attrs(format_version=99), "Upgrade edlrecon"),
        (lambda estimate: estimate.drop_vars("altitude"), "has no 'altitude'"),
        (lambda estimate: estimate.isel(time=3), "times do not rise"),
        (lambda estimate: estimate.isel(time=slice(None, None, -1)), "times do not rise"),
        (lambda estimate: estimate.assign_coords(time=estimate.time + 1e3), "share no time"),
    ],
)
def test_what_cannot_be_scored_is_refused_with_its_cause(fall, spoil, message):
    with pytest.raises(InputError, match=message):
        validation.score(fall("truth"), spoil(fall("estimate")))
