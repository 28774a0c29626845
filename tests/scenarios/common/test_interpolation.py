import numpy as np
from scipy.interpolate import RegularGridInterpolator

from scenarios.common.interpolation import look_up

AXES = (np.array([0.0, 1.0, 4.0, 5.0, 9.0]), np.array([-2.0, 3.0]), np.array([0.0, 0.5, 2.0]))
VALUES = np.random.default_rng(1).normal(size=(5, 2, 3, 2))


def read(points):
    out = np.empty(points.shape[1])
    look_up(AXES, VALUES, points, 1, out)
    return out


def test_look_up_agrees_with_scipy_inside_the_table_and_holds_its_ends_outside():
    points = np.random.default_rng(2).uniform([[-1], [-3], [-1]], [[10], [4], [3]], (3, 300))
    held = tuple(np.clip(row, axis[0], axis[-1]) for row, axis in zip(points, AXES, strict=True))
    np.testing.assert_allclose(read(points), RegularGridInterpolator(AXES, VALUES[..., 1])(held), atol=1e-12)


def test_an_unknown_flight_condition_gives_an_unknown_value():
    assert np.isnan(read(np.where(np.eye(3), np.nan, 1.0))).all()
