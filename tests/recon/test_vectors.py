import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from recon.vectors import NO_TURN, ZERO, compose, turn_by, turned

VECTORS = st.tuples(*[st.floats(-3.0, 3.0)] * 3)


@given(VECTORS, VECTORS, VECTORS)
def test_rotations_agree_with_scipys(outer, inner, vector):
    expected = (Rotation.from_rotvec(outer) * Rotation.from_rotvec(inner)).apply(np.array(vector))
    assert turned(compose(turn_by(outer), turn_by(inner)), vector) == pytest.approx(expected, abs=1e-12)


def test_no_angle_is_no_turn():
    assert turn_by(ZERO) == NO_TURN


@pytest.mark.parametrize("angle", [1e-9, 1e-3, 0.0632, 0.0633])
def test_a_small_turn_is_right_to_the_last_digit(angle):
    expected = np.cos(0.5 * angle), 0.0, np.sin(0.5 * angle), 0.0
    assert turn_by((0.0, angle, 0.0)) == pytest.approx(expected, rel=4e-16, abs=0.0)
