import numpy as np
import pytest
from scipy.spatial.transform import Rotation


def final_errors(case):
    """Errors of position, velocity and attitude in degrees, at the parachute.

    The last three samples of an 8 Hz IMU are left out: between them, the spline rings with the mortar's kick.
    """
    last = case.event("parachute") - 0.375
    truth, estimate = (one.sel(time=last, method="ffill") for one in case.paired("inertial"))
    true, found = (Rotation.from_quat(one.quaternion.values, scalar_first=True) for one in (truth, estimate))
    distances = [np.linalg.norm(estimate[name] - truth[name]) for name in ("position", "velocity")]
    return np.array([*distances, np.degrees((true.inv() * found).magnitude())])


@pytest.mark.parametrize("name", ["mer", "phoenix", "msl"])
def test_perfect_increments_give_the_truth_at_the_parachute(perfect, name):
    errors = final_errors(perfect(name))
    print(f"{name}: {errors[0]:.2g} m, {errors[1]:.2g} m/s, {errors[2]:.2g} degrees")
    assert np.all(errors < [1.0, 0.01, 1e-3])


def test_perfect_rates_give_the_truth_at_the_parachute(perfect):
    errors = final_errors(perfect("pathfinder", {"sensors.imu.gyro": {}}))
    print(f"pathfinder with gyros: {errors[0]:.2g} m, {errors[1]:.2g} m/s, {errors[2]:.2g} degrees")
    assert np.all(errors < [1.0, 0.01, 1e-3])


def test_a_recorded_attitude_serves_in_place_of_gyros(perfect):
    case = perfect("phoenix")

    def without_gyros(time, data):
        parts = np.column_stack(
            [np.interp(time, case.truth.time, part) for part in case.truth.quaternion.values.T]
        )
        return time, {"delta_velocity": data["delta_velocity"], "quaternion": parts}

    recorded = case.with_stream("imu", without_gyros)
    assert recorded.conditioned.imu.recorded is not None
    assert np.all(final_errors(recorded) < [1.0, 0.01, 1e-3])


def test_perfect_sensors_give_the_true_position_at_the_ground(perfect):
    truth, estimate = perfect("phoenix").paired("inertial", descent=True)
    assert truth.height[-1] < 1.0
    assert np.linalg.norm(estimate.position[-1] - truth.position[-1]) < 5.0
