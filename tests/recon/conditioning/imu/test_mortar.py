import numpy as np
import pytest

from recon.conditioning.imu.mortar import find_mortar

TIME = np.arange(0.0, 200.0, 1 / 32)
MORTAR = 170.01


def axial(time, kick=0.55, canopy=60.0):
    """An entry's pulse, a sin^2 kick of 0.16 s, and an inflation from 0.8 s after it."""
    since = time - MORTAR
    entry = 150.0 * np.exp(-(((time - 75.0) / 25.0) ** 2)) + 8.0 * np.minimum(time / 100.0, 1.0) ** 4
    recoil = kick / 0.08 * np.sin(np.pi * np.clip(since / 0.16, 0.0, 1.0)) ** 2
    return recoil - entry - canopy * np.clip((since - 0.8) / 0.5, 0.0, 1.0) ** 2


@pytest.mark.parametrize("end", [200.0, MORTAR + 0.4])
def test_the_mortar_is_the_start_of_the_kick(samples_of, end):
    time = TIME[end > TIME]
    mortar = find_mortar(samples_of(time, axial(time)))
    assert abs(mortar.time - MORTAR) < 2.0 * mortar.sigma < 0.06


def test_with_no_kick_the_inflation_marks_the_mortar(samples_of):
    mortar = find_mortar(samples_of(TIME, axial(TIME, kick=0.0)))
    assert abs(mortar.time - MORTAR) < 2.0 * mortar.sigma <= 1.0


def test_an_entry_with_no_parachute_has_no_mortar(samples_of):
    assert find_mortar(samples_of(TIME, axial(TIME, 0.0, 0.0))) is None


def test_a_mortar_in_a_gap_is_placed_in_its_middle(samples_of):
    time = TIME[(TIME <= 168.0) | (TIME >= 174.0)]
    mortar = find_mortar(samples_of(time, axial(time)))
    assert (mortar.time, mortar.sigma) == pytest.approx((171.0, 6.0 / 12.0**0.5))


def test_in_sparse_rows_the_mortar_is_the_last_row_before_the_jump(samples_of):
    time = np.arange(3.0, 200.0, 5.0)
    mortar = find_mortar(samples_of(time, axial(time)))
    assert (mortar.time, mortar.sigma) == pytest.approx((168.0, 5.0 / 3.0**0.5))
