import numpy as np
import pytest

from recon.estimation.solvers.fit import BreakdownError, filter_and_smooth
from scenarios.config.schema.settings import Roles


def run(problem, smoother="none", gate=np.inf, **options):
    fit = filter_and_smooth(problem.model, problem.request, gate, smoother, **options)
    return fit.estimates, fit


@pytest.mark.parametrize("unscented", [False, True])
def test_a_filter_equals_the_mean_given_the_measurements_so_far(linear, unscented):
    problem = linear()
    problem.check(run(problem, unscented=unscented)[0], lambda k: problem.conditioned(k, problem.epoch <= k))


@pytest.mark.parametrize("unscented", [False, True])
@pytest.mark.parametrize("smoother", ["rts", "fraser-potter"])
def test_a_smoother_equals_the_mean_given_all_measurements(linear, smoother, unscented):
    problem = linear()
    estimates, _ = run(problem, smoother, unscented=unscented)
    problem.check(estimates, lambda k: problem.conditioned(k, problem.epoch >= 0))


def test_the_innovations_are_the_measurements_made_independent_by_cholesky_s_factor(linear):
    problem = linear()
    root, history = np.linalg.cholesky(problem.measurements @ problem.measurements.T), run(problem)[1]
    np.testing.assert_allclose(history.variance, np.diag(root) ** 2, rtol=1e-5)
    np.testing.assert_allclose(
        history.residual / history.variance**0.5, np.linalg.solve(root, problem.values), atol=1e-4
    )


@pytest.mark.parametrize("smoother", ["rts", "fraser-potter"])
def test_a_measurement_that_the_gate_rejects_leaves_no_trace(linear, smoother):
    problem = linear()
    problem.model.measurements.rows["value"][40] += 50.0
    estimates, history = run(problem, smoother, gate=5.0)
    assert np.flatnonzero(~history.used).tolist() == [40]
    problem.check(estimates, lambda k: problem.conditioned(k, history.used))


def test_a_considered_parameter_is_not_adjusted_and_the_covariance_is_still_the_error_s(linear):
    problem = linear(roles=Roles(accelerometer_bias="considered"))
    column, estimates = problem.parameters.by_name["bias"].column, run(problem)[0]
    assert not estimates.whole_state[:, column].any()
    np.testing.assert_allclose(estimates.whole_covariance[:, column, column], 1.0)

    gains = []  # the filter is linear, so a nudge to each measurement finds its gain
    for measurement in problem.model.measurements.rows:
        measurement["value"] += 1.0
        gains.append(run(problem)[0].physical[:, :6] - estimates.physical[:, :6])
        measurement["value"] -= 1.0
    problem_gain = np.stack(gains, axis=2)
    for k in problem.epochs:
        covariance = problem.by_gain(k, problem_gain[k])[1]
        np.testing.assert_allclose(estimates.covariance[k, :6, :6], covariance, rtol=1e-3, atol=1e-4)
    assert estimates.covariance[-1, 3, 3] > 1.01 * problem.conditioned(-1, problem.epoch >= 0)[1][3, 3]


def test_a_measurement_that_is_no_number_stops_the_filter_there(linear):
    problem = linear()
    problem.model.measurements.rows["value"][17] = np.inf
    with pytest.raises(BreakdownError) as raised:
        run(problem)
    assert raised.value.measurement == 17


@pytest.mark.parametrize("smoother", ["rts", "fraser-potter"])
@pytest.mark.parametrize("group", ["accelerometer_bias", "accelerometer_drift", "altimeter_bias"])
def test_a_smoother_leaves_a_considered_parameter_out_of_its_gain_and_in_its_covariance(
    linear, group, smoother
):
    problem, ignoring = (linear(roles=Roles(**{group: role})) for role in ("considered", "ignored"))
    seen = ignoring.measurements * ignoring.modelled

    def expected(k):
        return problem.by_gain(
            k, (problem.states[k] * ignoring.modelled) @ seen.T @ np.linalg.inv(seen @ seen.T)
        )

    estimates = run(problem, smoother)[0]
    problem.check(estimates, expected)
    if_estimated = problem.conditioned(-1, problem.epoch >= 0)[1]
    assert np.trace(estimates.covariance[-1, :6, :6]) > 1.001 * np.trace(if_estimated)
