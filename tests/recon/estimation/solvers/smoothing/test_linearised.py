import numpy as np
import pytest

from recon.estimation.solvers.fit import filter_and_smooth, filtered_about, smoothed
from recon.estimation.solvers.smoothing.linearised import Reference, smoothed_deviations
from recon.estimation.state.layout import ATTITUDE, PROPAGATED, SCALES


def any_reference(problem):
    """No trajectory at all: the states are drawn anew at each epoch."""
    shape = (len(problem.epochs), len(problem.model.state))
    state = np.random.default_rng(1).normal(size=shape) * np.where(np.arange(shape[1]) < 3, 1e-3, 1.0)
    state[:, ATTITUDE:PROPAGATED] = 0.0
    return Reference(problem.model.state + state, np.tile([1.0, 0.0, 0.0, 0.0], (shape[0], 1)))


@pytest.mark.parametrize("smoother", ["none", "rts", "fraser-potter"])
def test_the_answer_to_a_linear_problem_does_not_depend_on_the_reference(linear, smoother):
    problem = linear()
    fit = filter_and_smooth(
        problem.model, problem.request, np.inf, smoother, reference=any_reference(problem)
    )
    problem.check(
        fit.estimates, lambda k: problem.conditioned(k, (problem.epoch <= k) | (smoother != "none"))
    )


def test_one_pass_moves_the_reference_to_the_mean_given_all_measurements_but_those_left_out(linear):
    problem = linear()
    reference, left_out = any_reference(problem), problem.model.measurements.rows["left_out"]
    left_out[20:30] = True
    history, misfits = filtered_about(problem.model, problem.request, reference)
    deviations = smoothed_deviations(
        problem.model, history, misfits, smoothed(problem.model, history, "rts", scored=True)[1]
    )
    expected = [problem.conditioned(k, ~left_out)[0] for k in problem.epochs]
    moved = reference.moved(deviations, has_attitude=True).state[:, :6] * SCALES[:6]
    np.testing.assert_allclose(moved, expected, rtol=0.0, atol=1e-4)
