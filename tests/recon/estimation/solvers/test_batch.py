import numpy as np
import pytest

from recon.estimation.solvers.batch import gain_of, least_squares, observable_directions
from scenarios.config.schema.settings import Roles

START = 9  # numbers of the linear problem that are constants or first values


def solve(problem, form, gate=1e9):
    fit, settled = least_squares(problem.model, problem.request, gate, form)
    assert settled
    return fit


def test_with_no_process_noise_the_sequential_form_equals_the_smoother_s_closed_form(linear):
    problem = linear(noisy=False)
    problem.check(
        solve(problem, "sequential").estimates,
        lambda k: problem.conditioned(k, problem.epoch >= 0),
    )


@pytest.mark.parametrize("form", ["plain", "weighted", "sequential"])
def test_each_form_equals_its_normal_equations_and_gives_the_covariance_of_its_true_error(linear, form):
    problem = linear(noisy=form == "sequential")
    design, rest = np.hsplit(problem.measurements, [START])
    weights = np.ones(len(design)) if form == "plain" else 1.0 / np.sum(rest**2, axis=1)
    normal = design.T @ (weights[:, None] * design) + np.eye(START) * (form == "sequential")
    gain = np.linalg.pinv(normal, rcond=1e-12) @ design.T * weights  # a steady drift looks like the bias
    problem.check(
        solve(problem, form).estimates,
        lambda k: problem.by_gain(k, problem.states[k, :, :START] @ gain),
    )


def test_a_considered_parameter_stays_at_its_prior_and_in_the_covariance(linear):
    problem = linear(roles=Roles(altimeter_bias="considered"))
    design, rest = np.hsplit(problem.measurements, [START - 1])
    weights = 1.0 / np.sum(rest**2, axis=1)
    gain = np.linalg.solve(design.T @ (weights[:, None] * design) + np.eye(START - 1), design.T * weights)
    estimates = solve(problem, "sequential").estimates
    problem.check(estimates, lambda k: problem.by_gain(k, problem.states[k, :, : START - 1] @ gain))


def test_an_outlier_is_rejected_and_leaves_no_trace(linear):
    problem = linear(noisy=False)
    problem.model.measurements.rows["value"][40] += 50.0
    fit = solve(problem, "sequential", gate=5.0)
    assert np.flatnonzero(~fit.used).tolist() == [40]
    problem.check(fit.estimates, lambda k: problem.conditioned(k, fit.used))


def test_folding_in_many_batches_equals_one_solution():
    random = np.random.default_rng(2)
    design, variance = random.normal(size=(700, 5)), random.uniform(0.5, 2.0, 700)
    expected = np.linalg.solve(design.T @ (design / variance[:, None]) + np.eye(5), design.T / variance)
    np.testing.assert_allclose(gain_of(design, variance, "sequential", None).T, expected, atol=1e-12)


@pytest.mark.parametrize("form", ["plain", "weighted"])
def test_without_a_prior_a_direction_that_the_measurements_hardly_see_is_left_alone(form):
    design, variance = np.diag([10.0, 0.1]), np.ones(2)
    gain = gain_of(design, variance, form, observable_directions(design, variance))
    np.testing.assert_allclose(gain, [[0.1, 0.0], [0.0, 0.0]], atol=1e-15)
