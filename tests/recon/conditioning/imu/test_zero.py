import numpy as np
import pytest

from recon.common.findings import Notes
from recon.conditioning.imu.zero import OFFSETS, calibrate_zero
from scenarios.config.schema.sensors import Accelerometer

EDGES = np.arange(-60.0, 30.01, 0.05)
CENTRE = EDGES[1:] - 0.025
BIAS = np.array([2e-3, -1e-3, 5e-4])
DRAG = np.outer(-1e-4 * np.exp((CENTRE + 20.0) / 8.0), [1.0, 0.0, 0.0])


def calibrated(signal, sheet, gain=0, notes=None, coast_end=-20.0):
    gain = np.zeros(signal.mean.shape, dtype=np.intp) + gain
    notes = notes or Notes()
    found = calibrate_zero(signal, gain, sheet.triad, coast_end, 8.0, notes, name="imu", repair=True)
    return *found, tuple(notes.findings)


def test_the_bias_is_removed_and_the_coasts_drag_is_not(signal_of):
    force, zero, _ = calibrated(signal_of(EDGES, DRAG + BIAS), Accelerometer(bias_m_s2=3e-3))
    assert zero.measured == pytest.approx(BIAS, abs=1e-9)
    assert force.mean == pytest.approx(DRAG, abs=1e-7)


def test_the_bias_left_after_calibration_matches_its_sigma(signal_of):
    scaled = []
    for seed in range(100):
        rng = np.random.default_rng(seed)
        bias, noise = rng.normal(0.0, 3e-4, 3), rng.normal(0.0, 1e-3 / 0.05**0.5, DRAG.shape)
        force, zero, _ = calibrated(signal_of(EDGES, bias + noise, 1e-3), Accelerometer(bias_m_s2=3e-4))
        scaled.append((force.mean - noise)[0] / np.linalg.norm(zero.root[:, :, 0], axis=1))
    assert np.sqrt(np.mean(np.square(scaled))) == pytest.approx(1.0, abs=0.13)


def test_the_coast_says_nothing_of_another_ranges_offset(signal_of):
    sheet = Accelerometer(ranges_m_s2=(1.0, 50.0), offsets_m_s2=(3e-3, 0.02))
    force, zero, _ = calibrated(
        signal_of(EDGES, 0.0 * DRAG + BIAS), sheet, (CENTRE[:, None] > 10.0).astype(int)
    )
    assert force.mean[0] == pytest.approx(0.0, abs=1e-8)
    assert force.mean[-1] == pytest.approx(BIAS)
    assert np.linalg.norm(zero.root[0, :, OFFSETS + 1]) == pytest.approx(0.02)


def test_a_bias_far_beyond_the_sheet_is_removed_with_a_warning(signal_of):
    notes = Notes()
    force, _, findings = calibrated(signal_of(EDGES, DRAG + BIAS), Accelerometer(bias_m_s2=3e-4), notes=notes)
    assert [note[:27] for note in notes.warnings] == ["Accelerometer x reads 0.002"]
    assert [finding.cause for finding in findings] == ["the bias of accelerometer x of 'imu'"]
    assert force.mean == pytest.approx(DRAG, abs=1e-7)


def test_with_no_coast_the_sheets_bias_stays_in_the_sigma(signal_of):
    force, zero, _ = calibrated(signal_of(EDGES, DRAG + BIAS), Accelerometer(bias_m_s2=3e-3), coast_end=-70.0)
    assert np.array_equal(force.mean, DRAG + BIAS)
    assert np.isnan(zero.measured).all()
    assert zero.root[0, 0, 0] == 3e-3
