import numpy as np
import pytest

import scenarios
from recon.common.planet import (
    coriolis,
    gravity_along,
    gravity_field_of,
    gravity_gradient,
    north_east_up,
    potential,
    skew,
)

MARS = gravity_field_of(scenarios.load("pathfinder"))
OBLATE = MARS._replace(terms=np.zeros((0, 0, 4)))
PLACE = np.array([[1.5e6, -2.2e6, 2.1e6]])


def test_gravity_is_minus_the_gradient_of_the_potential():
    gradient = (potential(MARS, PLACE + np.eye(3)) - potential(MARS, PLACE - np.eye(3))) / 2.0
    assert gravity_along(MARS, PLACE)[0] == pytest.approx(-gradient, abs=1e-8)


def test_polar_and_equatorial_gravity_have_their_closed_forms():
    radius, pull = MARS.reference_radius, MARS.gm / MARS.reference_radius**2
    equator, _, pole = -np.diag(gravity_along(OBLATE, radius * np.eye(3)))
    assert equator == pytest.approx(pull * (1.0 + 1.5 * MARS.j2) - MARS.rotation**2 * radius)
    assert pole == pytest.approx(pull * (1.0 - 3.0 * MARS.j2))


def test_the_gradient_is_that_of_gravity_without_j2():
    sphere = OBLATE._replace(j2=0.0)
    jacobian = (gravity_along(sphere, PLACE + np.eye(3)) - gravity_along(sphere, PLACE - np.eye(3))) / 2.0
    assert gravity_gradient(MARS, PLACE)[0] == pytest.approx(jacobian, abs=1e-14)


def test_a_falling_body_drifts_east():
    assert coriolis(MARS, (-100.0, 0.0, 0.0)) == pytest.approx((0.0, 200.0 * MARS.rotation, 0.0))


def test_north_east_and_up_are_z_y_and_x_at_zero_latitude_and_longitude():
    assert np.array(north_east_up(np.array([3e6, 0.0, 0.0]))) == pytest.approx(np.eye(3)[::-1])


def test_skew_takes_the_cross_product_from_the_left():
    assert skew(np.array([1.0, 0.0, 0.0])) @ [0.0, 1.0, 0.0] == pytest.approx([0.0, 0.0, 1.0])
