import numpy as np
import pytest

from recon.conditioning.imu.lever_arm import LeverArms

EDGES = np.linspace(0.0, 4.0, 801)
ARMS = np.array([[0.3, -0.2, 0.5], [0.1, 0.4, 0.0], [-0.6, 0.2, 0.3]])


def test_a_steady_spin_pulls_each_sensor_towards_the_axis():
    assert LeverArms(ARMS, None, 2.0).sensed(EDGES) == pytest.approx(np.tile([0.0, -1.6, -1.2], (800, 1)))


def test_the_correction_is_the_second_derivative_of_the_sensors_position(signal_of):
    """The body rocks by 0.5 sin 3t about z, and its centre of mass is at rest."""
    angle, time, step = lambda t: 0.5 * np.sin(3.0 * t), EDGES[1:] - 0.0025, 1e-4
    place = [
        np.exp(1j * angle(time + shift))[:, None] * (ARMS[:, 0] + 1j * ARMS[:, 1])
        for shift in (-step, 0, step)
    ]
    felt = np.diff(place, 2, axis=0)[0] / step**2 * np.exp(-1j * angle(time))[:, None]
    force = signal_of(EDGES, np.column_stack([felt[:, 0].real, felt[:, 1].imag, 0.0 * time]))
    rate = signal_of(EDGES, np.outer(np.diff(angle(EDGES)) / 0.005, [0.0, 0.0, 1.0]))
    assert np.abs(force.mean).max() > 0.9
    assert np.abs(LeverArms(ARMS, rate, 0.0).removed_from(force).mean[3:-3]).max() < 1e-3
