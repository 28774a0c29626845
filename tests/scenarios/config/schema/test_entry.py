import numpy as np
import pytest

from scenarios import load
from scenarios.config.schema.entry import EntrySpread


def correlation(*pairs):
    matrix = np.eye(6)
    for row, column, value in pairs:
        matrix[row, column] = matrix[column, row] = value
    return matrix


@pytest.mark.parametrize("value", [0.0, -0.6, 1.0])
def test_the_root_squares_to_the_covariance(value):
    root = EntrySpread(radius_km=2.0, speed_m_s=0.5, correlation=correlation((0, 3, value)).tolist()).root()
    covariance = np.diag([4.0, 0.0, 0.0, 0.25, 0.0, 0.0])
    covariance[0, 3] = covariance[3, 0] = value
    np.testing.assert_allclose(root @ root.T, covariance, atol=1e-12)


def test_without_a_correlation_the_root_is_the_sigmas_of_christian_s_table_1():
    np.testing.assert_array_equal(
        load("pathfinder").entry.sigma.root(), np.diag([1.7, 0.04, 0.01, 0.7, 0.02, 0.02])
    )


@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (np.eye(5), "6 rows of 6"),
        (4.0 * np.eye(6), "Divide a covariance by its sigmas"),
        (np.triu(correlation((0, 1, 0.5))), "symmetric"),
        (correlation((0, 1, 0.9), (1, 2, 0.9), (0, 2, -0.9)), "not positive semi-definite"),
    ],
)
def test_an_impossible_correlation_is_refused(refusal, matrix, message):
    assert message in refusal(load, "mer", {"entry.sigma.correlation": matrix})


def test_a_radius_sigma_in_metres_is_refused(refusal):
    assert "entry.sigma.radius_km: 1700 is refused" in refusal(load, "mer", ["entry.sigma.radius_km=1700"])


def test_a_shift_moves_each_element_by_its_own_step():
    entry = load("pathfinder").entry.shifted(np.array([1.0, 2.0, 3.0, 4.0, 5.0, 6.0]))
    state = [entry.radius_km, entry.latitude_deg, entry.longitude_deg]
    state += [entry.speed_m_s, entry.flight_path_deg, entry.azimuth_deg]
    assert state == pytest.approx([3523.2, 24.6303, 340.9976, 7268.2, -9.0614, 259.1481])
