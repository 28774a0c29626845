"""The sigma of the speed, from the estimated velocity v and its covariance P alone.

    sigma^2 = E (|v + e| - |v|)^2        e ~ N(0, P)

While P is small beside |v|^2 this is u' P u with u = v / |v|, plus a term of second order. Near a standstill
the speed is not linear in the velocity, and the mean is taken by Gauss-Hermite quadrature.
"""

from itertools import product

import numpy as np

from scenarios.common.constants import Array

NONLINEAR = 0.05  # quadrature is used where the velocity's sigma passes this fraction of the speed


def _quadrature(velocity: Array, covariance: Array, speed: Array) -> Array:
    nodes, weights = np.polynomial.hermite_e.hermegauss(5)
    grid, weights = (np.array(list(product(values, repeat=3))) for values in (nodes, weights / weights.sum()))
    values, vectors = np.linalg.eigh(covariance)
    other = velocity[:, :, None] + (vectors * np.sqrt(np.maximum(values, 0.0))[:, None]) @ grid.T
    return np.asarray((np.linalg.norm(other, axis=1) - speed[:, None]) ** 2 @ weights.prod(axis=1))


def speed_sigma(velocity: Array, covariance: Array) -> Array:
    speed = np.maximum(np.linalg.norm(velocity, axis=1), 1e-30)
    along = np.einsum("ki,kij,kj->k", velocity, covariance, velocity) / speed**2
    total = np.einsum("kii->k", covariance)
    variance = along + 0.5 * ((total - along) / speed) ** 2
    slow = total > (NONLINEAR * speed) ** 2
    variance[slow] = _quadrature(velocity[slow], covariance[slow], speed[slow])
    return np.asarray(np.sqrt(np.maximum(variance, 0.0)))  # an exact entry state rounds below zero
