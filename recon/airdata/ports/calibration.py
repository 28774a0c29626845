"""In-flight calibration of the ports, from the residuals of the whole entry (Karlgaard Eq. 21).

    r = P (A c + noise)          P = I - H (H^T W H)^-1 H^T W

r holds the residuals at one time, c the parameters of `errors`, and A their signatures. H and W are those of
`model`, so P removes whatever a change of the flow state explains.

Karlgaard fits each port's residuals separately. But residuals hold only the part of the errors that P leaves.
So here all ports are fitted together to that part, by least squares with the data sheet's prior. A
combination of errors that mimics a change of state is unobservable, and keeps its prior.

Some combinations nearly mimic one, and the fit must move far along them to explain a small residual. So an
error that has no parameter can do far more harm than its own size. `evidence` looks for such errors.
"""

from dataclasses import dataclass

import numpy as np

from recon.airdata.ports.errors import PER_PORT, PortErrors, side_by_side
from recon.airdata.ports.model import ALPHA, BETA, DYNAMIC, PortFit, weighted_gain
from scenarios.common.constants import Array, Indices, Mask

MACH_CORRELATION_TIME = 60.0  # s, assumed: the correlation time of the error of the IMU's Mach number


@dataclass(frozen=True)
class Calibration:
    """In units of the prior sigmas, so that the prior is zero with unit covariance."""

    errors: PortErrors
    sigmas: dict[str, float]  # each source's prior
    columns: dict[str, slice]  # each source's parameters
    regressors: Array  # [time, port, parameter]: the error of a measurement for one sigma of each parameter
    mean: Array
    root: Array  # [mode, parameter]: a square root of the covariance

    @property
    def correction(self) -> Array:
        return np.asarray(self.regressors @ self.mean)

    def state_modes(self, fit: PortFit) -> Array:
        """`[mode, time, state]`: the error modes of the flow state that the remaining port errors cause."""
        return np.asarray(-np.tensordot(self.root, fit.gain[:, :, :-1] @ self.regressors, axes=(1, 2)))

    def fitted(self, name: str) -> tuple[Array, Array]:
        """One source's parameters and their sigmas, in its own units."""
        own, unit = (
            self.columns[name],
            self.sigmas[name] * (self.errors.bias_shares if name == "bias" else 1.0),
        )
        return unit * self.mean[own], unit * np.linalg.norm(self.root[:, own], axis=0)

    def residuals_before(self, fit: PortFit) -> Array:
        """The residuals of `fit`, which is a fit to corrected pressures, with that correction put back."""
        return np.asarray(fit.residuals + np.pad(self.correction, [(0, 0), (0, 1)]))

    def signatures(self, names: list[str], fit: PortFit, pressure: Array) -> dict[str, Array]:
        """At the modelled pressure. The measured one is correlated with the residual, so a fit on it would
        bias the gains low.
        """
        modelled = np.where(fit.converged[:, None], pressure - self.residuals_before(fit)[:, :-1], pressure)
        return self.errors.signatures(names, modelled, fit.state[:, DYNAMIC], -fit.jacobian[:, -1, DYNAMIC])


def uncalibrated(
    errors: PortErrors, sigmas: dict[str, float], pressure: Array, dynamic: Array, static_ratio: Array
) -> Calibration:
    names = [name for name, sigma in sigmas.items() if sigma or name in (*PER_PORT, "skew")]
    regressors, columns = side_by_side(errors.signatures(names, pressure, dynamic, static_ratio), sigmas)
    count = regressors.shape[-1]
    return Calibration(errors, sigmas, columns, regressors, np.zeros(count), np.eye(count))


def white_variance(fit: PortFit, time: Array, noise_density: Array) -> Array:
    """Variances at which independent errors at each time weigh as much as the correlated ones do.

    `noise_density` is the spectral density of the pressures' noise.
    """
    density = np.column_stack([noise_density, MACH_CORRELATION_TIME * fit.variance[:, -1]])
    return np.asarray(density / np.gradient(time)[:, None])


def whitening_projector(jacobian: Array, variance: Array, valid: Mask) -> Array:
    """W^1/2 P at each time, and zero where the fit is not `valid`."""
    projector = np.eye(variance.shape[1]) - jacobian @ weighted_gain(jacobian, variance)[0]
    return np.asarray(projector * (valid[:, None] / np.sqrt(variance))[..., None])


def calibrated(before: Calibration, fit: PortFit, pressure: Array, noise_density: Array) -> Calibration:
    """The calibration from `fit`, which is a fit to `pressure` less `before.correction`."""
    regressors = side_by_side(before.signatures(list(before.columns), fit, pressure), before.sigmas)[0]
    variance = white_variance(fit, before.errors.time, noise_density)
    projector = whitening_projector(fit.jacobian, variance, fit.converged)
    design = (projector[:, :, :-1] @ regressors).reshape(variance.size, -1)
    whitened = np.einsum("kij,kj->ki", projector, before.residuals_before(fit)).ravel()
    information, directions = np.linalg.eigh(design.T @ design)
    root = (directions / np.sqrt(1.0 + np.maximum(information, 0.0))).T
    mean = root.T @ (root @ (design.T @ whitened))
    return Calibration(before.errors, before.sigmas, before.columns, regressors, mean, root)


def _largest_parts(calibration: Calibration, pattern: Array, used: Indices) -> str:
    """A combination of parameters in words. A source that is not per port is named whole, with its norm."""
    parts: dict[str, float] = {}
    for name, own in calibration.columns.items():
        words = name.replace("_", " ")
        if name in PER_PORT:
            parts |= {f"port {port + 1} {words}": part for port, part in zip(used, pattern[own], strict=True)}
        else:
            parts[f"{words} error"] = float(np.linalg.norm(pattern[own]))
    largest = sorted(parts, key=lambda name: -abs(parts[name]))[:8]
    first = parts[largest[0]]
    return ", ".join(
        f"{name} {parts[name] * np.sign(first):+.2f}"
        for name in largest
        if abs(parts[name]) > 0.3 * abs(first)
    )


def unobservable_errors(calibration: Calibration, fit: PortFit, used: Indices) -> dict[str, str]:
    """For each flow quantity, in words: the combination of remaining port errors that affects it most."""
    strong = fit.state[:, DYNAMIC] > 0.05 * fit.state[:, DYNAMIC].max()
    modes, root = calibration.state_modes(fit)[:, strong], calibration.root
    effects = {
        "alpha": (np.degrees(modes[..., ALPHA]), "degree"),
        "beta": (np.degrees(modes[..., BETA]), "degree"),
        "dynamic_pressure": (100.0 * modes[..., DYNAMIC] / fit.state[strong, DYNAMIC], "%"),
    }
    described = {}
    for quantity, (effect, unit) in effects.items():
        variance, directions = np.linalg.eigh(effect @ effect.T / strong.sum())
        pattern = directions[:, -1] @ root
        described[quantity] = (
            f"{max(variance[-1], 0.0) ** 0.5:.2g} {unit} rms, from these together, in prior sigmas: "
            f"{_largest_parts(calibration, pattern, used)}. "
            f"The data leave {100.0 * np.linalg.norm(pattern):.0f} % of that combination's sigma."
        )
    return described
