"""Which of the ports' error sources is larger than the data sheet says, by likelihood.

Each source has the gain of `recon.common.likelihood`. The source of greatest gain is widened by its most
likely variance, and the test is repeated until no gain reaches `SIGNIFICANT`.

The inertial flow angles count as two more measurements, since they show errors that mimic an angle. They are
evidence only, and never enter the estimate.
"""

from dataclasses import dataclass

import numpy as np

from recon.airdata.flow import Angles
from recon.airdata.ports.calibration import Calibration, white_variance, whitening_projector
from recon.airdata.ports.errors import SOURCES, side_by_side
from recon.airdata.ports.model import ALPHA, BETA, PortFit
from recon.common.likelihood import along_eigenvectors, most_likely
from scenarios.common.constants import Array

# A right prior reaches this gain once in 10,000 flights: half the tail of chi-square, 1 degree of freedom.
SIGNIFICANT = 14.0
RIVAL = 6.0  # a source whose gain is within this of the best fits as well: a likelihood ratio of 20
NOISY = 2.0  # assumed: the residuals' variance over the expected one, beyond which the noise is widened
BLOCK, CORRELATED = (
    8.0,
    3.0,
)  # assumed: residuals are no noise if means over this many s have this much excess
ANGLE_FLOOR = 1e-3  # rad, assumed: added to the inertial angles' sigma
TRIAL_VARIANCES = np.geomspace(1e-10, 1.0, 120)  # in units of a source's largest plausible variance


@dataclass(frozen=True)
class Widening:
    sigma: float  # of the source, in all
    gain: float
    rival_of: str = ""  # the source that this one cannot be told from


@dataclass(frozen=True)
class Evidence:
    """What the residuals say of the data sheet."""

    widened: dict[str, Widening]
    noise_factor: float  # on the noise's variance: 1, unless a misfit is left that no source explains
    chi_square: float  # against the data sheet: the greatest gain of one source, and that misfit's excess
    unexplained: bool  # whether that misfit is too slow to be noise

    @property
    def refutes(self) -> bool:
        return bool(self.widened) or self.noise_factor > 1.0


@dataclass(frozen=True)
class _Likelihood:
    """The residuals' normal equations. A variance is in units of its source's largest plausible one."""

    information: Array
    score: Array
    columns: dict[str, slice]
    declared: dict[str, float]

    def _root(self, added: dict[str, float]) -> Array:
        """A root of the parameters' posterior covariance."""
        prior = np.zeros(len(self.score))
        for name, own in self.columns.items():
            prior[own] = (self.declared[name] + added.get(name, 0.0)) ** 0.5
        free = np.flatnonzero(prior)
        values, vectors = np.linalg.eigh((prior[:, None] * self.information * prior)[np.ix_(free, free)])
        root = np.zeros((len(prior), len(free)))
        root[free] = prior[free, None] * vectors / np.sqrt(1.0 + np.maximum(values, 0.0))
        return root

    def mean(self, added: dict[str, float]) -> Array:
        root = self._root(added)
        return np.asarray(root @ (root.T @ self.score))

    def best(self, added: dict[str, float]) -> dict[str, tuple[float, float]]:
        """For each source that is not yet widened, the greatest gain and the variance that gives it."""
        root, found = self._root(added), {}
        explained = self.information @ root
        score = self.score - explained @ (root.T @ self.score)
        for name, own in self.columns.items():
            if name not in added:
                information = self.information[own, own] - explained[own] @ explained[own].T
                found[name] = most_likely(TRIAL_VARIANCES, *along_eigenvectors(score[own], information))
        return found


def _without(added: dict[str, float], name: str) -> dict[str, float]:
    return {other: variance for other, variance in added.items() if other != name}


def _most_likely(likelihood: _Likelihood) -> dict[str, float]:
    """The variance to add to each source. After each choice the earlier ones are sized anew, or withdrawn."""
    added: dict[str, float] = {}
    for _ in SOURCES:
        name, (gain, variance) = max(likelihood.best(added).items(), key=lambda item: item[1])
        if gain < SIGNIFICANT:
            break
        added[name] = variance
        for other in list(added):
            added = _without(added, other)
            gain, variance = likelihood.best(added)[other]
            if gain >= SIGNIFICANT:
                added[other] = variance
    return added


def _with_rivals(likelihood: _Likelihood, added: dict[str, float]) -> dict[str, Widening]:
    found = {}
    for chosen in added:
        trials = likelihood.best(_without(added, chosen))
        for name, (gain, variance) in trials.items():
            if name == chosen or gain > trials[chosen][0] - RIVAL:
                sigma = SOURCES[name].most * (likelihood.declared[name] + variance) ** 0.5
                found[name] = Widening(sigma, gain, "" if name == chosen else chosen)
    return found


def _projected(
    calibration: Calibration, fit: PortFit, noise_density: Array, inertial: Angles
) -> tuple[Array, Array, Array]:
    """The whitening projector, the whitened residuals and their variances, with rows for the inertial angles.

    The errors of those angles may last the whole flight, so they weigh as one measurement each.
    """
    time, angles = calibration.errors.time, (inertial.alpha, inertial.beta)
    sigma = np.column_stack([angle.sigma for angle in angles]) + ANGLE_FLOOR
    variance = np.column_stack(
        [white_variance(fit, time, noise_density), sigma**2 * (np.ptp(time) / np.gradient(time))[:, None]]
    )
    jacobian = np.concatenate([fit.jacobian, np.tile(np.eye(4)[[ALPHA, BETA]], (len(time), 1, 1))], axis=1)
    differences = np.column_stack([angle.value for angle in angles]) - fit.state[:, [ALPHA, BETA]]
    projector = whitening_projector(jacobian, variance, fit.converged)
    residuals = np.column_stack([calibration.residuals_before(fit), differences])
    return projector, np.einsum("kij,kj->ki", projector, residuals), variance


def weigh_evidence(
    calibration: Calibration,
    fit: PortFit,
    pressure: Array,
    variance: Array,
    noise_density: Array,
    inertial: Angles,
) -> Evidence:
    """Test the data sheet against the residuals of `fit`. `variance` and `noise_density` are the sheet's."""
    time, ports = calibration.errors.time, slice(pressure.shape[1])
    most = {name: source.most for name, source in SOURCES.items()}
    declared = {name: (sigma / most[name]) ** 2 for name, sigma in calibration.errors.declared.items()}
    signatures, columns = side_by_side(calibration.signatures(list(SOURCES), fit, pressure), most)
    projector, whitened, white = _projected(calibration, fit, noise_density, inertial)
    design = (projector[:, :, ports] @ signatures).reshape(whitened.size, -1)
    information, score = design.T @ design, design.T @ whitened.ravel()
    freedom = float(np.sum(np.einsum("kii->ki", projector)[:, ports] * np.sqrt(white[:, ports])))

    def misfit(noise_factor: float) -> tuple[dict[str, Widening], Array, float]:
        likelihood = _Likelihood(information / noise_factor, score / noise_factor, columns, declared)
        added = _most_likely(likelihood)
        left = (whitened - (design @ likelihood.mean(added)).reshape(whitened.shape))[:, ports]
        ratio = float(np.sum(left**2 * white[:, ports] / variance)) / max(freedom, 1.0)
        return _with_rivals(likelihood, added), left, ratio

    greatest = max(gain for gain, _ in _Likelihood(information, score, columns, declared).best({}).values())
    widened, left, ratio = misfit(1.0)
    if ratio < NOISY:
        return Evidence(widened, 1.0, greatest, unexplained=False)
    widened, left, ratio = misfit(ratio)
    starts = np.unique(np.searchsorted(time, np.arange(time[0], time[-1], BLOCK)))
    slow = float(np.sum(np.add.reduceat(left, starts) ** 2)) / max(freedom, 1.0)
    excess = float(np.sum(left**2)) * (1.0 - 1.0 / ratio)
    return Evidence(widened, ratio, greatest + excess, slow > CORRELATED * ratio)
