from types import SimpleNamespace

import numpy as np
import pytest

from recon.common.uncertain import Uncertain
from recon.estimation.segments import events_along
from recon.estimation.speed import (
    given_drift,
    share_left,
    speed_scatter,
    without_own_error,
    without_unseen_drift,
)

COVARIANCE, LEVEL = np.diag([4.0, 1.0, 0.01]), np.eye(3)[:2]


@pytest.mark.parametrize(
    "velocity", [[0.0, 0.0, -2.4], [3.0, 1.0, -10.0], [0.0, 0.0, -60.0], [500.0, 0.0, -60.0]]
)
def test_the_sigma_is_the_rms_error_of_sampled_speeds(velocity):
    errors = np.random.default_rng(0).multivariate_normal(np.zeros(3), COVARIANCE, 100_000)
    sampled = np.linalg.norm(velocity + errors, axis=1) - np.linalg.norm(velocity)
    found = speed_scatter(np.array([velocity]), COVARIANCE[None])
    assert found == pytest.approx([np.sqrt(np.mean(sampled**2))], rel=0.03)


def test_each_part_of_an_inertial_velocity_loses_its_variance_from_its_square():
    likely = without_own_error(np.array([[-2.5, 0.5, -60.0]]), COVARIANCE[None])
    np.testing.assert_allclose(likely, [[-1.5, 0.0, -np.sqrt(3599.99)]], atol=1e-12)


def test_only_a_drift_within_three_sigmas_is_taken_for_error():
    velocity = np.array([[5.9, 0.0, -2.0], [0.0, 3.1, -2.0]])
    likely = without_unseen_drift(np.array([LEVEL] * 2), velocity, np.array([COVARIANCE] * 2))
    np.testing.assert_allclose(likely, [[0.0, 0.0, -2.0], velocity[1]], atol=1e-12)


def test_a_known_drift_is_weighed_against_the_velocity_by_their_variances():
    velocity, drift = np.array([[10.0, 5.0, -20.0]]), np.array([[2.0, 0.0, 0.0]])
    mean, covariance = given_drift(LEVEL[None], velocity, COVARIANCE[None], drift, np.array([4.0]))
    np.testing.assert_allclose(mean, [[6.0, 4.0, -20.0]])
    np.testing.assert_allclose(covariance[0], np.diag([2.0, 0.8, 0.01]), atol=1e-12)


def test_a_fall_without_drag_keeps_its_horizontal_speed():
    time = np.linspace(0.0, 60.0, 601)
    sink = 20.0 + 3.7 * time
    np.testing.assert_allclose(share_left(time, np.hypot(300.0, sink), sink, 3.7), 1.0, rtol=1e-6)


def test_a_fall_at_terminal_speed_loses_its_drift_in_that_speed_over_gravity():
    time = np.linspace(0.0, 60.0, 61)
    speed = np.full(61, 74.0)
    np.testing.assert_allclose(share_left(time, speed, speed, 3.7), np.exp(-time / 20.0))


def test_an_engine_is_found_behind_a_segment_that_starts_on_a_mach_number(flight):
    case = flight("msl")
    truth = case.truth.sel(time=slice(0.0, None))
    position, velocity = Uncertain(truth.position.values), Uncertain(truth.velocity.values)
    track = SimpleNamespace(time=truth.time.values, position=position, velocity=velocity)
    events = events_along(case.conditioned, track)
    assert events["powered_descent"].time == pytest.approx(case.event("powered_descent"), abs=2.0)
