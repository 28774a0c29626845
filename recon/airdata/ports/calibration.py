"""Each port's bias, scale, nonlinearity and drift, from the residuals of the whole entry (Karlgaard Eq. 21).

Karlgaard fits each port's residuals by themselves. But a residual holds only what no change of state
explains, so here all ports are fitted together to that part, from the data sheet's prior. What mimics a
change of state then keeps its prior uncertainty, instead of passing as zero.
"""

from dataclasses import dataclass

import numpy as np

from recon.airdata.ports.model import ALPHA, BETA, DYNAMIC, PortFit, weighted_gain
from recon.conditioning.ports import ConditionedPorts
from scenarios.common.constants import Array, Indices

TERMS = {"bias": "Pa", "scale_factor": "1", "nonlinearity": "1/Pa", "thermal_drift": "Pa/s"}
MACH_MEMORY = 60.0  # s, assumed: how long an error of the IMU's Mach number lasts


@dataclass(frozen=True)
class Calibration:
    """In units of the prior sigmas, so that the prior is zero with unit covariance."""

    prior: Array  # [port, term]
    shapes: Array  # [time, port, term]: the error of a reading for one sigma of each term
    mean: Array  # [port, term]
    root: Array  # [mode, port, term]: a square root of the covariance

    @property
    def correction(self) -> Array:
        return np.asarray(np.sum(self.shapes * self.mean, axis=2))

    def state_modes(self, fit: PortFit) -> Array:
        """`[mode, time, state]`: what the errors that remain do to the solution."""
        each = fit.gain[:, :, :-1, None] * self.shapes[:, None]
        return np.asarray(-np.tensordot(self.root, each, axes=([1, 2], [2, 3])))


def _shapes(prior: Array, time: Array, pressure: Array) -> Array:
    warming = np.broadcast_to(np.maximum(time, 0.0)[:, None], pressure.shape)
    return np.asarray(prior * np.stack([np.ones_like(pressure), pressure, pressure**2, warming], axis=-1))


def uncalibrated(ports: ConditionedPorts, used: Indices, time: Array, pressure: Array) -> Calibration:
    sheet = ports.sheet
    others = [sheet.scale_factor, sheet.nonlinearity_per_pa, sheet.thermal_drift_pa_s]
    prior = np.column_stack([ports.zero_sigma[used], np.tile(others, (len(used), 1))])
    root = np.eye(prior.size).reshape(-1, *prior.shape)
    return Calibration(prior, _shapes(prior, time, pressure), np.zeros_like(prior), root)


def calibrated(
    before: Calibration, fit: PortFit, time: Array, pressure: Array, density: Array
) -> Calibration:
    """`fit` is of `pressure` less `before.correction`. `density` is the spectral density of its noise.

    The errors are functions of the modelled pressure, not of the reading. A reading holds the very noise and
    errors that make the residual, so a fit on it would shrink all readings to shrink the residuals.
    """
    count, ports, terms = before.shapes.shape
    uncorrected = fit.residuals + np.pad(before.correction, [(0, 0), (0, 1)])
    modelled = np.where(fit.converged[:, None], pressure - uncorrected[:, :-1], pressure)
    shapes = _shapes(before.prior, time, modelled)
    step = np.gradient(time)[:, None]
    variance = np.column_stack([density, MACH_MEMORY * fit.variance[:, -1]]) / step
    unexplained = np.eye(ports + 1) - fit.slopes @ weighted_gain(fit.slopes, variance)[0]
    unexplained *= (fit.converged[:, None] / np.sqrt(variance))[..., None]
    design = (unexplained[:, :, :-1, None] * shapes[:, None]).reshape(count * (ports + 1), -1)
    seen = np.einsum("kij,kj->ki", unexplained, uncorrected).ravel()
    information, directions = np.linalg.eigh(design.T @ design)
    root = (directions / np.sqrt(1.0 + np.maximum(information, 0.0))).T
    mean = root.T @ (root @ (design.T @ seen))
    return Calibration(before.prior, shapes, mean.reshape(ports, terms), root.reshape(-1, ports, terms))


def unseen_errors(calibration: Calibration, fit: PortFit, used: Indices) -> dict[str, str]:
    """For each flow quantity, in words: the combination of port errors that does it most harm unseen."""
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
