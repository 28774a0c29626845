"""Simulated records that are cut short, so that the modelled descent has a truth."""

from dataclasses import replace

import numpy as np
import pytest

import validation
from scenarios import Stream
from validation.scoring.landing import prediction_of

MODELLED = ("position", "speed", "density", "wind_east")


def cut(case, end, keep=("fix", "weather"), events=()):
    imu = case.record.streams["imu"]
    streams = {
        "imu": Stream(imu.time[imu.time < end], {key: own[imu.time < end] for key, own in imu.data.items()})
    }
    streams |= {name: case.record.streams[name] for name in keep}
    return replace(
        case, record=replace(case.record, streams=streams, events={name: case.event(name) for name in events})
    )


@pytest.mark.parametrize(("mission", "after"), [("pathfinder", 0.5), ("pathfinder", -3.0), ("phoenix", 60.0)])
def test_on_the_nominal_flight_the_model_lands_where_and_when_six_degrees_of_freedom_do(
    perfect, mission, after
):
    case = perfect(mission)
    estimate = cut(case, case.event("parachute") + after).estimate(
        "drag" if mission == "pathfinder" else "inertial"
    )
    prediction = prediction_of(estimate)
    assert prediction.time[0] == pytest.approx(case.event("touchdown"), abs=3.0)
    assert np.hypot(*prediction.fix.error) < 300.0
    assert abs(float(estimate.altitude[-1])) < 0.5


@pytest.mark.parametrize("method", ["ekf", "ukf", "batch"])
def test_the_landing_constrains_the_whole_flight(flight, method):
    case = flight("pathfinder")
    estimate = cut(case, end := case.event("parachute") + 0.5).estimate(method)
    score = validation.score(case.truth, estimate)
    assert (estimate.attrs["health"], estimate.attrs["warnings"]) == ("good", "")
    assert float(estimate.altitude_sigma.sel(time=0.0)) < 700.0
    assert float(estimate.time[-1]) == pytest.approx(case.event("touchdown"))
    assert float(abs(score.position_error[-1]).max()) < 400.0
    assert float(abs(score.position_error_over_sigma).max()) < 4.0
    assert estimate.modelled.sel(time=slice(end, None)).all()
    assert not estimate.modelled.sel(time=slice(None, end - 1.0)).any()
    assert estimate.event_basis.sel(event=["rockets", "touchdown"]).values.tolist() == [
        "modelled",
        "reported",
    ]


def test_a_landing_time_alone_constrains_the_altitude(flight):
    case = flight("pathfinder")
    estimate = cut(case, case.event("parachute") + 0.5, (), ["touchdown"]).estimate("auto")
    assert float(estimate.altitude_sigma.sel(time=0.0)) < 900.0
    assert prediction_of(estimate).fix is None


def test_any_other_record_stops_where_it_stops_unless_the_user_asks(flight):
    case = flight("pathfinder")
    short = cut(case, end := case.event("parachute") + 0.5, ())
    assert float(short.estimate("auto").time[-1]) <= end
    assert not short.estimate("auto").modelled.any()
    asked = short.believing({"reconstruction.modelled_descent": "always"}).estimate("auto")
    assert abs(float(asked.altitude[-1])) < 0.5
    assert not case.believing({"reconstruction.modelled_descent": "always"}).estimate("auto").modelled.any()


def test_a_record_that_ends_high_up_says_why_it_is_not_continued(flight):
    estimate = cut(flight("pathfinder"), 70.0).estimate("auto")
    assert (
        "No descent is modelled, and 'fix' is not used: the measured atmosphere ends above"
        in estimate.attrs["warnings"]
    )
    assert not estimate.modelled.any()


@pytest.mark.slow
def test_over_many_flights_that_end_at_the_mortar_the_sigmas_hold(flight):
    squares = []
    for seed in range(3000, 3100):
        case = flight("pathfinder", seed=seed)
        estimate = cut(case, end := case.event("parachute") + 0.5).estimate("ekf")
        score = validation.score(case.truth, estimate)
        below = {
            name: (score[f"{name}_error_over_sigma"].sel(time=slice(end, None)) ** 2).mean()
            for name in MODELLED
        }
        entry = {"radius at entry": score.radius_error_over_sigma.sel(time=0.0) ** 2}
        squares.append(below | entry | {"ellipse": prediction_of(estimate).fix.normalised_square / 2.0})
    ratios = {name: round(float(np.sqrt(np.mean([own[name] for own in squares]))), 2) for name in squares[0]}
    print(f"\n{ratios}")
    assert all(0.7 < ratio < 1.4 for ratio in ratios.values())
