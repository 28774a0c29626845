"""The likelihood ratio for an error source whose variance is larger than assumed.

    gain(v) = sum over j of   v s_j^2 / (1 + v n_j) - ln(1 + v n_j)

This is the fall in -2 ln(likelihood) of the residuals if the source's variance grows by v. n_j are the
eigenvalues of its information matrix, and s_j its scores along their eigenvectors, with every other error
marginalised. It is a generalised likelihood ratio (Willsky and Jones 1976), for a variance in place of a
jump. Assumes residuals that are linear in the errors.
"""

import numpy as np

from scenarios.common.constants import Array


def gains(variances: Array | float, square: Array, information: Array) -> Array:
    """`[variance, j]`: the terms of the sum. `square` holds s_j^2."""
    growth = 1.0 + np.multiply.outer(variances, np.maximum(information, 0.0))
    return np.asarray(np.multiply.outer(variances, square) / growth - np.log(growth))


def along_eigenvectors(score: Array, information: Array) -> tuple[Array, Array]:
    """s_j^2 and n_j. A direction whose information is lost in rounding is left out."""
    values, vectors = np.linalg.eigh(information)
    resolved = values > 1e-13 * values.max(initial=0.0)
    return ((score @ vectors) ** 2)[resolved], values[resolved]


def most_likely(variances: Array, square: Array, information: Array) -> tuple[float, float]:
    """The greatest gain, and the one of `variances` that gives it."""
    total = gains(variances, square, information).sum(axis=1)
    return float(total.max()), float(variances[total.argmax()])
