"""Random processes of unit variance, as the matrices that carry them from node to node."""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from scipy.linalg import solve_continuous_lyapunov

from scenarios.common.constants import Array, Mask


@dataclass(frozen=True)
class Process:
    """`carry[k]` leads from node k to the next. The first state is the value itself."""

    carry: Array
    driven: Mask | None = None  # the steps in which it takes up noise, if not all

    @cached_property
    def shake(self) -> Array:
        """The noise that keeps the states' covariance at the identity."""
        shake = np.eye(self.carry.shape[1]) - np.einsum("kin,kjn->kij", self.carry, self.carry)
        return np.asarray(shake if self.driven is None else shake * self.driven[:, None, None])

    def driven_only(self, steps: Mask, otherwise: Array) -> "Process":
        """The same in `steps`. In the others it coasts, by the matrices `otherwise`."""
        carry = self.carry.copy()
        carry[~steps] = otherwise
        return Process(carry, steps)


def fading(lengths: Array) -> Process:
    """Gauss-Markov: it correlates as exp(-d). Each step is `lengths` correlation lengths long."""
    return Process(np.exp(-np.abs(lengths))[:, None, None])


def white(count: int) -> Process:
    """A new value at each node."""
    return Process(np.zeros((count, 1, 1)))


def swinging(phase: Array, coherence: float) -> Process:
    """An oscillation that advances by `phase` in each step, and forgets its past in `coherence` radians."""
    cosine, sine = np.cos(phase), np.sin(phase)
    turning = np.array([[cosine, sine], [-sine, cosine]]) * np.exp(-np.abs(phase) / coherence)
    return Process(turning.transpose(2, 0, 1))


@cache
def _smooth_modes() -> tuple[Array, Array]:
    """Rates r and matrices M, with which the sum of M exp(r d) carries `smooth` over a distance d."""
    poles = np.roots([-1.0 / 48.0, 0.0, 1.0 / 8.0, 0.0, -0.5, 0.0, 1.0])
    generator = np.eye(3, k=1)
    generator[2] = -np.poly(poles[poles.real < 0.0]).real[:0:-1]
    stationary = solve_continuous_lyapunov(generator, -np.diag([0.0, 0.0, 1.0]))
    root = np.linalg.cholesky(stationary)
    rms_slope = np.sqrt(stationary[1, 1] / stationary[0, 0])
    rates, vectors = np.linalg.eig(np.linalg.solve(root, generator @ root) / rms_slope)
    return rates, np.einsum("im,mj->mij", vectors, np.linalg.inv(vectors))


def smooth(lengths: Array) -> Process:
    """A value, its slope and its curvature, which correlate as exp(-d^2 / 2) to within 0.1.

    That correlation has the spectrum exp(-w^2 / 2), which no Markov process has. Three terms of the series
    for its reciprocal give one (Hartikainen and Sarkka 2010), stretched here to the right rms slope. A
    negative length goes back the way it came, so the slope counts the other way.
    """
    rates, matrices = _smooth_modes()
    carry = np.einsum("km,mij->kij", np.exp(np.abs(lengths)[:, None] * rates), matrices).real
    odd = np.array([1.0, -1.0, 1.0])
    carry = np.where(lengths[:, None, None] < 0.0, carry * np.outer(odd, odd), carry)
    return Process(np.where(lengths[:, None, None] == 0.0, np.eye(3), carry))
