import numpy as np
import pytest

HEAD_ON = {"entry.alpha_deg": 0.0, "reconstruction.assumed_alpha_deg": 0.0}


def last(case, method):
    return [one.isel(time=-1) for one in case.paired(method)]


def test_a_head_on_flight_is_recovered_from_its_axial_force(perfect):
    truth, estimate = last(perfect("pathfinder", HEAD_ON), "drag")
    assert abs(estimate.altitude - truth.altitude) < 30.0
    assert abs(estimate.speed - truth.speed) < 0.5


def test_drag_opposes_the_motion_through_the_forecast_wind(perfect):
    case = perfect("pathfinder", HEAD_ON | {"wind.north_m_s": [40.0]})
    truth, estimate = last(case, "drag")
    calm = last(case.believing({"wind.north_m_s": [0.0]}), "drag")[1]
    assert np.linalg.norm(estimate.velocity - truth.velocity) < 0.05 * np.linalg.norm(
        calm.velocity - truth.velocity
    )


def test_ratios_correct_the_speed_for_the_angle_of_attack(perfect):
    case = perfect("pathfinder", {"entry.alpha_deg": 10.0})
    (truth, by_ratios), by_drag = last(case, "ratios"), last(case, "drag")[1]
    assert abs(by_ratios.speed - truth.speed) < 0.1 * abs(by_drag.speed - truth.speed)


@pytest.mark.parametrize("method", ["drag", "ratios"])
def test_the_drag_only_methods_give_no_attitude(flight, method):
    assert flight("pathfinder").estimate(method).quaternion.isnull().all()
