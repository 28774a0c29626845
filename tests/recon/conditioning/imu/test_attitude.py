import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from recon.conditioning.imu.attitude import planet_fixed, recorded_attitude
from recon.conditioning.signals.samples import tidy
from scenarios import InputError, Stream

TIME = np.arange(-5.0, 20.0)
PLANET, RATE, FIRST = 0.01, np.array([0.3, -0.1, 0.2]), Rotation.from_rotvec([0.4, 1.0, -0.7])
TURNING = (
    Rotation.from_rotvec(np.outer(TIME, [0, 0, -PLANET])) * FIRST * Rotation.from_rotvec(np.outer(TIME, RATE))
)
PARTS = TURNING.as_quat(scalar_first=True)


def read(parts, time=TIME):
    samples = tidy(
        planet_fixed(Stream(time, {"quaternion": parts}), "quaternion", 0.0, 0.0), "quaternion", 0.0, "imu"
    )
    return recorded_attitude(samples, PLANET)


def test_a_planet_fixed_attitude_gives_the_inertial_rate_whatever_its_signs():
    recorded = read(PARTS * np.random.default_rng(0).choice([-1.0, 1.0], (len(TIME), 1)))
    assert np.abs(recorded.rate.mean - RATE).max() < 1e-12
    assert recorded.at_entry.approx_equal(FIRST)


def test_one_damaged_row_is_left_out():
    parts = PARTS.copy()
    parts[12] *= 3.0
    assert np.abs(read(parts).rate.mean - RATE).max() < 1e-12


def test_columns_that_are_no_quaternion_are_refused():
    with pytest.raises(InputError, match="not of unit length"):
        read(2.0 * PARTS)


def test_an_attitude_that_starts_after_the_entry_is_not_used():
    assert read(PARTS, TIME + 10.0) is None
