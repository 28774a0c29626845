import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from recon.common.vectors import IDENTITY, ZERO, compose, from_rotation_vector, rotate

VECTORS = st.tuples(*[st.floats(-3.0, 3.0)] * 3)


@given(VECTORS, VECTORS, VECTORS)
def test_rotations_agree_with_scipys(outer, inner, vector):
    expected = (Rotation.from_rotvec(outer) * Rotation.from_rotvec(inner)).apply(np.array(vector))
    assert rotate(compose(from_rotation_vector(outer), from_rotation_vector(inner)), vector) == pytest.approx(
        expected, abs=1e-12
    )


def test_a_zero_rotation_vector_gives_the_identity():
    assert from_rotation_vector(ZERO) == IDENTITY


@pytest.mark.parametrize("angle", [1e-9, 1e-3, 0.0632, 0.0633])
def test_a_small_rotation_is_right_to_the_last_digit(angle):
    expected = np.cos(0.5 * angle), 0.0, np.sin(0.5 * angle), 0.0
    assert from_rotation_vector((0.0, angle, 0.0)) == pytest.approx(expected, rel=4e-16, abs=0.0)
