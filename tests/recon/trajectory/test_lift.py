import numpy as np
import pytest

from recon.trajectory.lift import measured_lift


def lift(case):
    return measured_lift(case.problem.field, case.problem.start, case.problem.imu, case.problem.capsule)


def test_the_lift_of_a_trimmed_capsule_is_measured_with_or_without_gyros(perfect):
    case = perfect("phoenix")
    truth = case.paired("inertial")[0]
    ratio = (
        np.tan(np.radians(truth.alpha.values))
        - (truth.specific_force[:, 2] / truth.specific_force[:, 0]).values
    )
    expected = abs(np.average(ratio, weights=truth.deceleration))
    no_gyros = case.with_stream("imu", lambda time, data: (time, {"delta_velocity": data["delta_velocity"]}))
    assert [lift(case), lift(no_gyros)] == pytest.approx([expected, expected], rel=0.15)


def test_lift_draws_a_warning_and_its_miss_is_in_the_sigma(perfect):
    truth, estimate = perfect("phoenix").paired("drag")
    assert "shows lift" in estimate.attrs["warnings"]
    assert 1000.0 < abs(estimate.altitude - truth.altitude)[-1] < 2.0 * estimate.altitude_sigma[-1]


def test_a_spinning_capsule_draws_no_warning(flight):
    assert "lift" not in flight("pathfinder").estimate("drag").attrs["warnings"]


def test_with_no_spin_and_one_axis_the_risk_is_named(perfect):
    case = perfect("phoenix").with_stream(
        "imu", lambda time, data: (time, {"delta_velocity": data["delta_velocity"] * [1.0, np.nan, np.nan]})
    )
    assert "nothing averages its lift" in case.estimate("drag").attrs["warnings"]
