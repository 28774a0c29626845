import numpy as np
import pytest
from scipy.interpolate import CubicSpline

from recon.airdata.ports.calibration import calibrated, uncalibrated, unobservable_errors
from recon.airdata.ports.errors import PortErrors
from recon.airdata.ports.model import DYNAMIC, MachAid, fit_ports

SCALE, NONLINEARITY, PER_PORT = slice(7, 14), slice(14, 21), slice(28)


def solved(pulse, measured, **sigmas):
    errors = PortErrors(pulse.sheet, np.arange(7), np.ones(7), pulse.time, pulse.model.heat_ratio)
    sigmas = errors.declared | sigmas
    calibration = uncalibrated(errors, sigmas, measured, pulse.state[:, DYNAMIC], pulse.share)
    aid, variance = MachAid(pulse.share, np.ones(len(measured))), np.full(measured.shape, 4.0)
    fits = []
    for _ in range(3):
        fits.append(fit_ports(pulse.model, pulse.state, measured - calibration.correction, variance, aid))
        calibration = calibrated(calibration, fits[-1], measured, 0.25 * variance)
    return calibration, fits[0], fits[-1]


def miscalibrated(pulse, seed):
    """Measured pressures, and their errors in data-sheet sigmas."""
    random, sheet, true = np.random.default_rng(seed), pulse.sheet, pulse.pressure
    bias, scale, nonlinearity, drift = drawn = random.normal(size=(4, 7))
    measured = (
        true * (1.0 + scale * sheet.scale_factor + nonlinearity * sheet.nonlinearity_per_pa * true) + bias
    )
    measured += np.outer(pulse.time, drift * sheet.thermal_drift_pa_s)
    return measured + random.normal(0.0, 2.0, true.shape), drawn.ravel()


def test_calibration_brings_the_residuals_down_to_the_noise(pulse):
    """The state takes three of the seven degrees of freedom, since the Mach number gives its fourth."""
    _, first, last = solved(pulse, miscalibrated(pulse, 0)[0])
    assert first.residuals[:, :-1].std() > 8.0
    assert last.residuals[:, :-1].std() == pytest.approx(2.0 * np.sqrt(4.0 / 7.0), rel=0.1)


def test_port_errors_are_recovered_within_their_sigmas_and_without_bias(pulse):
    ratios, left = [], []
    for seed in range(30):
        measured, drawn = miscalibrated(pulse, seed)
        calibration = solved(pulse, measured)[0]
        ratios.append(
            (calibration.mean[PER_PORT] - drawn) / np.linalg.norm(calibration.root, axis=0)[PER_PORT]
        )
        left.append(calibration.mean[np.r_[SCALE, NONLINEARITY]].mean())
    assert np.sqrt(np.mean(np.square(ratios).reshape(-1, 4, 7), axis=(0, 2))) == pytest.approx(1.0, abs=0.25)
    assert abs(np.mean(left)) < 0.1  # a common gain is unobservable, so none may be found


def test_a_gain_common_to_all_ports_passes_as_dynamic_pressure_and_stays_in_the_sigma(pulse):
    calibration, _, fit = solved(pulse, 1.001 * pulse.pressure)
    assert np.abs(calibration.mean).max() < 0.02
    assert fit.state[:, DYNAMIC] == pytest.approx(1.001 * pulse.state[:, DYNAMIC], rel=1e-4)
    assert np.linalg.norm(calibration.root[..., SCALE].sum(axis=1)) == pytest.approx(np.sqrt(7.0), rel=0.01)
    sigma = np.linalg.norm(calibration.state_modes(fit)[..., DYNAMIC], axis=0) / fit.state[:, DYNAMIC]
    assert sigma.min() > 0.95 * pulse.sheet.scale_factor / np.sqrt(7.0)


def test_a_skew_with_a_parameter_is_recovered_and_does_not_leak_into_the_gains(pulse):
    late = 0.003 * np.arange(7)
    measured = np.column_stack(
        [
            CubicSpline(pulse.time, own)(pulse.time + shift)
            for own, shift in zip(pulse.pressure.T, late, strict=True)
        ]
    )
    without, with_skew = solved(pulse, measured)[0], solved(pulse, measured, skew=0.01)[0]
    assert with_skew.fitted("skew")[0] == pytest.approx(0.003, rel=0.05)
    assert np.abs(with_skew.mean[PER_PORT]).max() < 0.1 * np.abs(without.mean[PER_PORT]).max()


def test_opposite_gains_of_the_side_ports_are_reported_as_unobservable_sideslip(pulse):
    calibration, _, fit = solved(pulse, pulse.pressure)
    words = unobservable_errors(calibration, fit, np.arange(7))["beta"]
    assert {words.split(f"port {port} scale factor ")[1][0] for port in (6, 7)} == {"+", "-"}
    assert "port 4" not in words
