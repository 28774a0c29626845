"""Statistics over n flights, with their 95 % confidence intervals, from running sums.

    mean:         m +/- t s                  s = standard deviation / sqrt(n)
    mean square:  m exp(+/- t s / m)         the rms and its ends are the square roots
    proportion:   (p + c/2 +/- sqrt(c (p (1 - p) + c/4))) / (1 + c)        c = z^2 / n  (Wilson)

m is the sample mean, of the values or of their squares, and p the observed proportion. t is the 97.5 %
point of Student's distribution with n - 1 degrees of freedom, and z that of the normal distribution.
Assumes independent flights.
"""

from typing import Any

import numpy as np
from scipy.stats import norm, t

from scenarios.common.constants import Array

CONFIDENCE = 0.95
Interval = tuple[Any, Any, Any]  # the value, and its low and high ends


def _student(count: Any) -> Any:
    return t.ppf(0.5 + 0.5 * CONFIDENCE, np.where(count > 1, count - 1, np.nan))


def around(value: Any, error: Any, count: Any) -> Interval:
    """Student's interval."""
    half_width = _student(count) * error
    return value, value - half_width, value + half_width


def around_positive(value: Any, error: Any, count: Any) -> Interval:
    """Student's interval on the logarithm, for a mean of squares: that is skewed, and never negative."""
    with np.errstate(all="ignore"):
        factor = np.exp(_student(count) * np.where(error == 0.0, 0.0, np.divide(error, value)))
        return value, value / factor, value * factor


def share(value: float, count: float) -> Interval:
    """Wilson's interval for a proportion. It has a width even at 0 and at 1."""
    z2 = norm.ppf(0.5 + 0.5 * CONFIDENCE) ** 2 / count
    centre, half_width = value + 0.5 * z2, np.sqrt(z2 * (value * (1.0 - value) + 0.25 * z2))
    return value, max((centre - half_width) / (1.0 + z2), 0.0), min((centre + half_width) / (1.0 + z2), 1.0)


class Moments:
    """Running sums of powers at each point of a grid, which grows as needed. NaN is skipped."""

    def __init__(self, size: int = 0) -> None:
        self._sums = np.zeros((4, size))

    def add(self, values: Array) -> None:
        if (more := len(values) - self._sums.shape[1]) > 0:
            self._sums = np.pad(self._sums, ((0, 0), (0, more)))
        given = ~np.isnan(values)
        with np.errstate(all="ignore"):
            square = (own := np.where(given, values, 0.0)) * own
            self._sums[:, : len(values)] += given, own, square, square * square

    @property
    def count(self) -> Array:
        return np.asarray(self._sums[0])

    def _average(self, first: int, second: int) -> tuple[Array, Array]:
        with np.errstate(all="ignore"):
            mean, square = self._sums[first] / self.count, self._sums[second] / self.count
            return mean, np.sqrt(np.maximum(square - mean * mean, 0.0) / (self.count - 1.0))

    def mean(self) -> Interval:
        with np.errstate(all="ignore"):
            return around(*self._average(1, 2), self.count)

    def rms(self) -> Interval:
        value, low, high = np.sqrt(around_positive(*self._average(2, 3), self.count))
        return value, low, high
