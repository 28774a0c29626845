import numpy as np
import pytest

from scenarios.models.aero.grid import read_grid
from scenarios.tables.delimited import read_table

AXES = {"mach": "number", "knudsen": "number", "alpha_total": "angle"}


@pytest.fixture
def grid(write):
    return lambda text: read_grid(read_table(write("t.csv", text), "c"), AXES, ["c"])


def test_rows_may_be_in_any_order_repeated_and_at_their_own_mach_numbers(grid):
    (mach, _, alpha), values = grid("alpha_total [rad],mach,c\n1,6,30\n0,4,2\n1,2,10\n0,2,1\n0,4,2\n")
    assert (mach.tolist(), alpha.tolist()) == ([2.0, 4.0, 6.0], [0.0, 1.0])
    np.testing.assert_array_equal(values[:, 0, :, 0], [[1, 10], [2, 20], [2, 30]])


def test_an_axis_with_one_value_becomes_a_cell_along_which_nothing_changes(grid):
    axes, values = grid("knudsen,c\n1e12,7\n")
    assert all(high > low for low, high in axes)
    np.testing.assert_array_equal(values, np.full((2, 2, 2, 1), 7.0))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("mach,c\n2,1\n3,1\n2,5\n", "line 4: other values for the same point as line 2"),
        (
            "knudsen,alpha_total [deg],c\n1,0,1\n2,5,1\n",
            "combinations of knudsen and alpha_total have no row",
        ),
        ("mach,c\n-2,1\n", "line 2: mach is negative"),
        ("alpha_total [deg],c\n0,1\n-16,1\n", "line 3: alpha_total must lie in 0 to 180"),
        ("alpha_total [rad],c\n0,1\n16,1\n", "Check its unit"),
        ("mach,alpha [deg],c\n2,0,1\n3,5,1\n", "'alpha' would be ignored. Name it 'alpha_total'"),
        ("M,c\n2,1\n", "Name it 'mach'"),
    ],
)
def test_rows_that_form_no_grid_are_refused(grid, refusal, text, message):
    assert message in refusal(grid, text)
