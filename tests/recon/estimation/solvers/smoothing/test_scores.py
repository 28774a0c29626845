"""With cov z = C, an error of signature g has the score g' C^-1 z and the information g' C^-1 g."""

import numpy as np
import pytest

from recon.estimation.assembly.problem import assemble, request_for
from recon.estimation.solvers.fit import filter_and_smooth

WHITE, BIAS, DRIFT = 0.02, 6, [7, *range(12, 109, 4)]  # in `linear`: a sigma, and the places of some numbers


@pytest.fixture
def solved(linear):
    problem = linear()
    weights = np.linalg.inv(problem.measurements @ problem.measurements.T)
    return (
        problem,
        weights,
        filter_and_smooth(problem.model, problem.request, np.inf, "rts", scored=True).scores,
    )


def test_the_scores_of_the_measurements_are_those_of_dense_algebra(solved):
    problem, weights, scores = solved
    np.testing.assert_allclose(scores.measurement_score, weights @ problem.values, atol=1e-3)
    np.testing.assert_allclose(scores.measurement_information, np.diag(weights), rtol=1e-4)


def test_so_are_those_of_a_constant_and_of_one_step_s_increment(solved):
    problem, weights, scores = solved
    column, step = problem.parameters.by_name["bias"].column, 10
    found = [
        (scores.adjoint[0, column], scores.first_information[column, column]),
        (scores.input_score[step, 1] * WHITE, scores.input_information[step, 1] * WHITE**2),
    ]
    signatures = problem.measurements[:, [BIAS, 9 + 4 * step + 1]].T
    expected = [(own @ weights @ problem.values, own @ weights @ own) for own in signatures]
    np.testing.assert_allclose(found, expected, rtol=1e-3)


def test_and_those_of_a_process_s_noise(solved):
    problem, weights, scores = solved
    signatures = problem.measurements[:, DRIFT[1:]]
    assert scores.process_square[0] == pytest.approx(
        np.sum((problem.values @ weights @ signatures) ** 2), rel=1e-3
    )
    assert scores.process_information[0] == pytest.approx(
        np.trace(signatures.T @ weights @ signatures), rel=1e-3
    )


def test_a_dormant_parameter_is_scored_and_moves_no_estimate(flight):
    case, fits = (
        flight(
            "phoenix",
            {
                "sensors.radar.clock_offset_s": 0.0,
                "sensors.imu.clock_offset_s": 0.0,
                "sensors.imu.clock_rate": 0.0,
            },
        ),
        [],
    )
    for role in ("ignored", "estimated"):
        problem = assemble(case.believing({"reconstruction.parameters.clocks": role}).conditioned)
        fits.append(filter_and_smooth(problem.model, request_for(problem), 5.0, "rts", scored=True))
    bare, full = fits
    columns = [each.column for each in problem.setup.parameters.present if "clock" in each.name]
    assert len(full.scores.first_information) - len(bare.scores.first_information) == len(columns) > 0
    assert np.diag(full.scores.first_information)[columns].max() > 0.0
    assert full.estimates.physical == pytest.approx(bare.estimates.physical, abs=1e-4)
