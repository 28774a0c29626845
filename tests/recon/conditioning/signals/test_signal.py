import numpy as np
import pytest

EDGES = np.linspace(0.0, 10.0, 101)
SQUARE = np.tile((np.diff(EDGES**3) / 3.0 / np.diff(EDGES))[:, None], 3)  # the means of t^2


def test_the_integral_is_signed_and_zero_beyond_the_ends(signal_of):
    signal = signal_of(EDGES, SQUARE)
    integral = signal.between(signal.mean, np.array([1.0, 4.0, -5.0]), np.array([4.0, 1.0, 50.0]))
    assert integral[:, 0] == pytest.approx([21.0, -21.0, 1000.0 / 3.0])


def test_values_at_the_edges_are_exact_for_a_parabola(signal_of):
    assert signal_of(EDGES, SQUARE).at_edges()[2:-2, 0] == pytest.approx(EDGES[2:-2] ** 2)


def test_a_line_is_read_exactly_inside_an_interval(signal_of):
    line = signal_of(EDGES, np.tile(2.0 * (EDGES[1:, None] - 0.05), 3))
    values, derivatives = line.at(np.array([3.33, 11.0]))
    assert values[:, 0] == pytest.approx([6.66, 0.0])
    assert derivatives[:, 0] == pytest.approx([2.0, 0.0])
