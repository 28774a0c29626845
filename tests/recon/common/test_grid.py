import pytest

from recon.common.grid import make_grid


def test_the_grid_holds_the_entry_the_marks_and_the_end():
    assert make_grid(-0.6, 0.9, 4.0, [0.3, 0.5, 7.0]).time.tolist() == [
        -0.5,
        -0.25,
        0,
        0.25,
        0.3,
        0.5,
        0.75,
        0.9,
    ]


def test_steps_lead_away_from_the_entry():
    grid = make_grid(-0.5, 0.5, 4.0, [])
    assert grid.step == pytest.approx([-0.25, -0.25, 0.0, 0.25, 0.25])
    assert grid.order.tolist() == [1, 0, 3, 4]
