import numpy as np
import pytest

from recon.trajectory.lift import NOTABLE, measured_lift


def lift(case):
    return measured_lift(
        case.conditioned.field, case.conditioned.start, case.conditioned.imu, case.conditioned.capsule
    )


def test_the_lift_of_a_trimmed_capsule_is_measured_with_or_without_gyros(perfect):
    case = perfect("phoenix", {"vehicle.centre_of_mass_m": [-0.67, 0.0, -0.0045]})
    truth = case.paired("inertial")[0]
    ratio = (
        np.tan(np.radians(truth.alpha.values))
        - (truth.specific_force[:, 2] / truth.specific_force[:, 0]).values
    )
    expected = abs(np.average(ratio, weights=truth.deceleration))
    no_gyros = case.with_stream("imu", lambda time, data: (time, {"delta_velocity": data["delta_velocity"]}))
    assert [lift(case), lift(no_gyros)] == pytest.approx([expected, expected], rel=0.15)


def test_lift_draws_a_warning_and_its_error_is_in_the_sigma(perfect):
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


def test_a_crosswind_is_not_taken_for_lift(perfect):
    case = perfect("mer", {"aerodynamics.table": "cone70"})  # which has no instability to give it lift
    assert lift(case.believing({"wind.north_m_s": [60.0, 60.0, 60.0]})) < 0.1 * NOTABLE


def test_the_angle_that_drag_neglects_is_in_its_sigma_when_the_record_shows_it(perfect):
    case = perfect("mer", {"entry.alpha_deg": 10.0}).believing({"aerodynamics.sigma": False})
    truth, estimate = case.paired("drag", 85.0, 100.0)
    error = (estimate.density - truth.density).values
    assert np.abs(error / truth.density.values).max() > 0.02
    assert np.sqrt(np.mean((error / estimate.density_sigma.values) ** 2)) < 1.5
