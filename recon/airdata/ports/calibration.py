"""In-flight calibration of the ports, from the residuals of the whole entry (Karlgaard Eq. 21).

    error_i = b_i + s_i p_i + n_i p_i^2 + d_i t

For port i, p is the modelled pressure, b the bias, s the scale factor error, n the nonlinearity and d the
thermal drift. t is the time since entry. The coefficients are assumed constant.

Karlgaard fits each port's residuals separately. But residuals hold only the part of the errors that no change
of the flow state explains. So here all ports are fitted together to that part, by least squares with the data
sheet's prior. A combination of errors that mimics a change of state is unobservable, and keeps its prior.
"""

from dataclasses import dataclass

import numpy as np

from recon.airdata.ports.model import ALPHA, BETA, DYNAMIC, PortFit, weighted_gain
from recon.conditioning.ports import ConditionedPorts
from scenarios.common.constants import Array, Indices

TERMS = {"bias": "Pa", "scale_factor": "1", "nonlinearity": "1/Pa", "thermal_drift": "Pa/s"}
MACH_CORRELATION_TIME = 60.0  # s, assumed: the correlation time of the error of the IMU's Mach number


@dataclass(frozen=True)
class Calibration:
    """In units of the prior sigmas, so that the prior is zero with unit covariance."""

    prior: Array  # [port, term]
    regressors: Array  # [time, port, term]: the error of a measurement for one sigma of each term
    mean: Array  # [port, term]
    root: Array  # [mode, port, term]: a square root of the covariance

    @property
    def correction(self) -> Array:
        return np.asarray(np.sum(self.regressors * self.mean, axis=2))

    def state_modes(self, fit: PortFit) -> Array:
        """`[mode, time, state]`: the error modes of the flow state that the remaining port errors cause."""
        each = fit.gain[:, :, :-1, None] * self.regressors[:, None]
        return np.asarray(-np.tensordot(self.root, each, axes=([1, 2], [2, 3])))


def _regressors(prior: Array, time: Array, pressure: Array) -> Array:
    elapsed = np.broadcast_to(np.maximum(time, 0.0)[:, None], pressure.shape)
    return np.asarray(prior * np.stack([np.ones_like(pressure), pressure, pressure**2, elapsed], axis=-1))


def uncalibrated(ports: ConditionedPorts, used: Indices, time: Array, pressure: Array) -> Calibration:
    sheet = ports.sheet
    others = [sheet.scale_factor, sheet.nonlinearity_per_pa, sheet.thermal_drift_pa_s]
    prior = np.column_stack([ports.zero_sigma[used], np.tile(others, (len(used), 1))])
    root = np.eye(prior.size).reshape(-1, *prior.shape)
    return Calibration(prior, _regressors(prior, time, pressure), np.zeros_like(prior), root)


def calibrated(
    before: Calibration, fit: PortFit, time: Array, pressure: Array, noise_density: Array
) -> Calibration:
    """The calibration from `fit`, which is a fit to `pressure` less `before.correction`.

    `noise_density` is the spectral density of the pressures' noise. The regressors are functions of the
    modelled pressure. The measured pressure is correlated with the residual, so a fit on it would bias the
    gains low.
    """
    count, ports, terms = before.regressors.shape
    uncorrected = fit.residuals + np.pad(before.correction, [(0, 0), (0, 1)])
    modelled = np.where(fit.converged[:, None], pressure - uncorrected[:, :-1], pressure)
    regressors = _regressors(before.prior, time, modelled)
    step = np.gradient(time)[:, None]
    variance = np.column_stack([noise_density, MACH_CORRELATION_TIME * fit.variance[:, -1]]) / step
    projector = np.eye(ports + 1) - fit.jacobian @ weighted_gain(fit.jacobian, variance)[0]
    projector *= (fit.converged[:, None] / np.sqrt(variance))[..., None]
    design = (projector[:, :, :-1, None] * regressors[:, None]).reshape(count * (ports + 1), -1)
    whitened = np.einsum("kij,kj->ki", projector, uncorrected).ravel()
    information, directions = np.linalg.eigh(design.T @ design)
    root = (directions / np.sqrt(1.0 + np.maximum(information, 0.0))).T
    mean = root.T @ (root @ (design.T @ whitened))
    return Calibration(before.prior, regressors, mean.reshape(ports, terms), root.reshape(-1, ports, terms))


def unobservable_errors(calibration: Calibration, fit: PortFit, used: Indices) -> dict[str, str]:
    """For each flow quantity, in words: the combination of remaining port errors that affects it most."""
    strong = fit.state[:, DYNAMIC] > 0.05 * fit.state[:, DYNAMIC].max()
    modes, root = calibration.state_modes(fit)[:, strong], calibration.root.reshape(len(calibration.root), -1)
    effects = {
        "alpha": (np.degrees(modes[..., ALPHA]), "degree"),
        "beta": (np.degrees(modes[..., BETA]), "degree"),
        "dynamic_pressure": (100.0 * modes[..., DYNAMIC] / fit.state[strong, DYNAMIC], "%"),
    }
    names = [f"port {port + 1} {term.replace('_', ' ')}" for port in used for term in TERMS]
    described = {}
    for quantity, (effect, unit) in effects.items():
        variance, directions = np.linalg.eigh(effect @ effect.T / strong.sum())
        pattern = directions[:, -1] @ root
        largest = np.argsort(-np.abs(pattern))
        pattern *= np.sign(pattern[largest[0]])
        parts = [
            f"{names[n]} {pattern[n]:+.2f}"
            for n in largest[:8]
            if abs(pattern[n]) > 0.3 * pattern[largest[0]]
        ]
        described[quantity] = (
            f"{max(variance[-1], 0.0) ** 0.5:.2g} {unit} rms, from these together, in data-sheet sigmas: "
            f"{', '.join(parts)}. "
            f"The data leave {100.0 * np.linalg.norm(pattern):.0f} % of that combination's sigma."
        )
    return described
