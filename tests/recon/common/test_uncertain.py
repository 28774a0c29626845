import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from recon.common.uncertain import Uncertain, constant_error, error, joined, smooth_error, smooth_modes

ONES = np.ones(4)


def test_independent_errors_add_in_quadrature():
    assert (constant_error("a", 3.0) + constant_error("b", 4.0) + ONES).sigma == pytest.approx(5.0)


def test_a_shared_error_cancels_in_a_ratio():
    gain = constant_error("gain", 0.1) + ONES
    assert (3.0 * gain).sigma == pytest.approx(0.3)
    assert (3.0 * gain / (gain * 7.0)).sigma == pytest.approx(0.0)


@given(st.floats(0.5, 3.0), st.floats(0.5, 3.0))
def test_each_operations_derivative_matches_finite_differences(x, y):
    def formula(a, b):
        return (-(a * b - 2.0 / a) / (b + a**1.5)).exp() + (9.0 - b).log()

    def plain(a, b):
        return np.exp(-(a * b - 2.0 / a) / (b + a**1.5)) + np.log(9.0 - b)

    result, step = formula(constant_error("x", 1.0) + x, constant_error("y", 1.0) + y), 1e-6
    assert result.value == pytest.approx(plain(x, y))
    differences = np.array([plain(x + step, y) - plain(x - step, y), plain(x, y + step) - plain(x, y - step)])
    assert [result.errors[name].item() for name in "xy"] == pytest.approx(
        differences / (2.0 * step), abs=1e-6
    )


def test_a_sum_over_time_keeps_the_correlation():
    assert (constant_error("same", 1.0) + ONES).dot(ONES).sigma == pytest.approx(4.0)
    assert error("each its own", np.eye(4)).dot(ONES).sigma == pytest.approx(2.0)


def test_a_vectors_error_is_projected_row_by_row():
    vectors = error("x", np.tile([1.0, 0.0, 0.0], (1, 2, 1))) + np.ones((2, 3))
    projected = vectors.dot(np.array([[0.6, 0.8, 0.0], [0.0, 0.0, 1.0]]))
    assert projected.value == pytest.approx([1.4, 1.0])
    assert projected.sigma == pytest.approx([0.6, 0.0])


def test_smooth_modes_have_unit_variance_and_a_gaussian_correlation():
    coordinate = np.linspace(-2.0, 2.0, 81)
    modes = smooth_modes(coordinate, 10)
    assert np.sum(modes**2, axis=0) == pytest.approx(1.0)
    assert modes.T @ modes == pytest.approx(np.exp(-0.5 * (coordinate[:, None] - coordinate) ** 2), abs=0.01)


def test_two_calls_with_one_name_describe_one_process():
    coordinate = np.linspace(0.0, 30.0, 100)
    assert (
        smooth_error("w", 2.0, coordinate)[40:] - smooth_error("w", 2.0, coordinate[40:])
    ).sigma == pytest.approx(0.0)


def test_where_there_is_no_value_there_is_no_sigma():
    whole = joined([(slice(1, 3), constant_error("a", 2.0) + Uncertain(np.ones(2)))], 4)
    assert whole.sigma == pytest.approx([np.nan, 2.0, 2.0, np.nan], nan_ok=True)


def test_evaluating_intermediate_errors_does_not_change_the_result():
    def result(read):
        step = (constant_error("a", 0.1) + 2.0 * ONES) * (constant_error("b", 0.2) + 3.0)
        read(step)
        return (step * step + step).sigma

    for read in (lambda step: None, lambda step: step.errors["a"], lambda step: step.sigma):
        assert result(read) == pytest.approx(13.0 * 0.5)
