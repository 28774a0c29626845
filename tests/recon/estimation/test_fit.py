import numpy as np
import pytest

from recon.estimation.fit import BreakdownError, filtered, smoothed
from recon.estimation.tape import blank_tape
from scenarios.config.schema.settings import Roles


def run(problem, smoother="none", gate=np.inf, **options):
    system = problem.system
    tape = blank_tape(system, problem.nodes, problem.nodes, 9)
    filtered(system, tape, problem.parameters.estimated(), gate, **options)
    return smoothed(system, tape, smoother), tape


@pytest.mark.parametrize("unscented", [False, True])
def test_a_filter_equals_the_mean_given_the_readings_so_far(linear, unscented):
    problem = linear()
    problem.check(run(problem, unscented=unscented)[0], lambda k: problem.conditioned(k, problem.node <= k))


@pytest.mark.parametrize("unscented", [False, True])
@pytest.mark.parametrize("smoother", ["rts", "fraser-potter"])
def test_a_smoother_equals_the_mean_given_all_readings(linear, smoother, unscented):
    problem = linear()
    estimates, _ = run(problem, smoother, unscented=unscented)
    problem.check(estimates, lambda k: problem.conditioned(k, problem.node >= 0))


def test_the_innovations_are_the_readings_made_independent_by_cholesky_s_factor(linear):
    problem = linear()
    root, tape = np.linalg.cholesky(problem.readings @ problem.readings.T), run(problem)[1]
    np.testing.assert_allclose(tape.variance, np.diag(root) ** 2, rtol=1e-5)
    np.testing.assert_allclose(
        tape.innovation / tape.variance**0.5, np.linalg.solve(root, problem.values), atol=1e-4
    )


@pytest.mark.parametrize("smoother", ["rts", "fraser-potter"])
def test_a_reading_that_the_gate_rejects_leaves_no_trace(linear, smoother):
    problem = linear()
    problem.system.readings["value"][40] += 50.0
    estimates, tape = run(problem, smoother, gate=5.0)
    assert np.flatnonzero(~tape.used).tolist() == [40]
    problem.check(estimates, lambda k: problem.conditioned(k, tape.used))


def test_a_considered_parameter_is_not_adjusted_and_the_covariance_is_still_the_error_s(linear):
    problem = linear(roles=Roles(accelerometer_bias="considered"))
    column, estimates = problem.parameters.by_name["bias"].column, run(problem)[0]
    assert not estimates.whole_state[:, column].any()
    np.testing.assert_allclose(estimates.whole_covariance[:, column, column], 1.0)

    gains = []  # the filter is linear, so a nudge to each reading finds its gain
    for reading in problem.system.readings:
        reading["value"] += 1.0
        gains.append(run(problem)[0].point[:, :6] - estimates.point[:, :6])
        reading["value"] -= 1.0
    problem_gain = np.stack(gains, axis=2)
    for k in problem.nodes:
        covariance = problem.by_gain(k, problem_gain[k])[1]
        np.testing.assert_allclose(estimates.covariance[k, :6, :6], covariance, rtol=1e-3, atol=1e-4)
    assert estimates.covariance[-1, 3, 3] > 1.01 * problem.conditioned(-1, problem.node >= 0)[1][3, 3]


def test_a_reading_that_is_no_number_stops_the_filter_there(linear):
    problem = linear()
    problem.system.readings["value"][17] = np.inf
    with pytest.raises(BreakdownError) as raised:
        run(problem)
    assert raised.value.reading == 17
