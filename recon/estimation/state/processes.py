"""Stationary random processes of unit variance, for the parameters that vary.

    x[k + 1] = Phi[k] x[k] + w[k]        Q[k] = cov w[k] = I - Phi[k] Phi[k]'

The states of each process are scaled so that their stationary covariance is the identity, and that fixes the
process noise Q. For a first-order Gauss-Markov process it is the familiar 1 - exp(-2 dt / tau). The step may
be one of time, of height or of distance flown.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from scenarios.common.constants import Array, Mask


@dataclass(frozen=True)
class Process:
    """`transition[k]` leads from epoch k to the next. The first state is the parameter's value."""

    transition: Array
    driven: Mask | None = None  # the steps that have process noise, if not all

    @cached_property
    def process_noise(self) -> Array:
        """Q = I - Phi Phi', which keeps the covariance at the identity."""
        noise = np.eye(self.transition.shape[1]) - np.einsum("kin,kjn->kij", self.transition, self.transition)
        return np.asarray(noise if self.driven is None else noise * self.driven[:, None, None])

    def driven_only(self, steps: Mask, otherwise: Array) -> "Process":
        """The same in `steps`. The others have the transition matrices `otherwise`, and no process noise."""
        transition = self.transition.copy()
        transition[~steps] = otherwise
        return Process(transition, steps)


def gauss_markov(lengths: Array) -> Process:
    """First order, with correlation exp(-d). Each step is `lengths` correlation lengths long."""
    return Process(np.exp(-np.abs(lengths))[:, None, None])


def white_noise(count: int) -> Process:
    """An independent value at each epoch."""
    return Process(np.zeros((count, 1, 1)))


def damped_oscillation(phase: Array, coherence: float) -> Process:
    """Advances by `phase` in each step. Its correlation is cos(phase) exp(-phase / coherence)."""
    cosine, sine = np.cos(phase), np.sin(phase)
    rotation = np.array([[cosine, sine], [-sine, cosine]]) * np.exp(-np.abs(phase) / coherence)
    return Process(rotation.transpose(2, 0, 1))


def second_order_markov(lengths: Array) -> Process:
    """A value and its slope, which is rough. The correlation is (1 + d) exp(-d). `lengths` have signs."""
    size = np.abs(lengths)
    return Process(
        (np.array([[1.0 + size, lengths], [-lengths, 1.0 - size]]) * np.exp(-size)).transpose(2, 0, 1)
    )


@cache
def _smooth_modes() -> tuple[Array, Array]:
    """Rates r and matrices M, for the transition matrix Phi(d) = sum of M exp(r d) of `smooth_process`."""
    poles = np.roots([-1.0 / 48.0, 0.0, 1.0 / 8.0, 0.0, -0.5, 0.0, 1.0])
    generator = np.eye(3, k=1)
    generator[2] = -np.poly(poles[poles.real < 0.0]).real[:0:-1]
    stationary = solve_continuous_lyapunov(generator, -np.diag([0.0, 0.0, 1.0]))
    root = np.linalg.cholesky(stationary)
    rms_slope = np.sqrt(stationary[1, 1] / stationary[0, 0])
    rates, vectors = np.linalg.eig(np.linalg.solve(root, generator @ root) / rms_slope)
    return rates, np.einsum("im,mj->mij", vectors, np.linalg.inv(vectors))


def smooth_process(lengths: Array) -> Process:
    """A value, its slope and its curvature, which correlate as exp(-d^2 / 2) to within 0.1.

    That correlation has the spectrum exp(-w^2 / 2), which no Markov process has. Three terms of the series
    for its reciprocal give one (Hartikainen and Sarkka 2010), stretched here to the right rms slope. A
    negative length goes back the way it came, so the slope counts the other way.
    """
    rates, matrices = _smooth_modes()
    transition = np.einsum("km,mij->kij", np.exp(np.abs(lengths)[:, None] * rates), matrices).real
    odd = np.array([1.0, -1.0, 1.0])
    transition = np.where(lengths[:, None, None] < 0.0, transition * np.outer(odd, odd), transition)
    return Process(np.where(lengths[:, None, None] == 0.0, np.eye(3), transition))
