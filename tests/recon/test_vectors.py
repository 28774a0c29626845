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
