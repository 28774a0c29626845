import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from scipy.special import j1

from recon.common.grid import Grid
from recon.trajectory.increments import preintegrate

EDGES = np.linspace(0.0, 10.0, 1001)
ONE_STEP = Grid(np.array([0.0, 10.0]))
FREQUENCY = 2.0 * np.pi * 2.0
PHASE, NOTHING = FREQUENCY * EDGES, np.zeros_like(EDGES)


def means(*totals):
    return np.diff(np.column_stack(totals), axis=0) / 0.01


def test_coning_leaves_no_drift(signal_of):
    """After each whole turn of a cone the attitude is what it was."""
    cone = 0.1
    rate = means((np.cos(cone) - 1.0) * PHASE, np.sin(cone) * np.cos(PHASE), np.sin(cone) * np.sin(PHASE))
    signals = signal_of(EDGES, 0.0 * rate), signal_of(EDGES, rate)
    plain = signal_of(EDGES, rate, stepwise=True)
    drift, uncorrected = (
        Rotation.from_quat(preintegrate(ONE_STEP, signals[0], turning).turn[1], scalar_first=True).magnitude()
        for turning in (signals[1], plain)
    )
    assert uncorrected > 1e-3
    assert drift < 2e-5


def test_sculling_gives_its_closed_form_velocity(signal_of):
    """Rocking by a sin(w t) about x with a force sin(w t) along y gives a mean force J1(a) along z."""
    rate = signal_of(EDGES, means(0.1 * np.sin(PHASE), NOTHING, NOTHING))
    force = signal_of(EDGES, means(NOTHING, -np.cos(PHASE) / FREQUENCY, NOTHING))
    assert preintegrate(ONE_STEP, force, rate).velocity[1, 2] == pytest.approx(10.0 * j1(0.1), rel=3e-5)


def test_a_steady_force_integrates_both_ways_in_time(signal_of):
    force = signal_of(EDGES - 4.0, np.full((1000, 3), 2.0))
    increments = preintegrate(Grid(np.array([-3.0, 0.0, 5.0])), force, None)
    assert increments.velocity[:, 0] == pytest.approx([-6.0, 0.0, 10.0])
    assert increments.position[:, 0] == pytest.approx([9.0, 0.0, 25.0])


def test_signals_on_their_own_clocks_count_only_between_their_edges(signal_of):
    """A roll leaves a force along its axis as it is, so each integral is a value times an overlap."""
    force = signal_of(np.linspace(-1.03, 2.5, 38), np.tile([3.0, 0.0, 0.0], (37, 1)))
    rate = signal_of(np.linspace(-0.4, 3.7, 12), np.tile([0.2, 0.0, 0.0], (11, 1)))
    increments = preintegrate(Grid(np.array([-3.0, -2.0, 0.0, 3.0, 5.0])), force, rate)
    assert increments.velocity[:, 0] == pytest.approx(3.0 * np.array([0.0, -1.03, 0.0, 2.5, 0.0]))
    rolled = Rotation.from_quat(increments.turn, scalar_first=True).as_rotvec()[:, 0]
    assert rolled == pytest.approx(0.2 * np.array([0.0, -0.4, 0.0, 3.0, 0.7]))
