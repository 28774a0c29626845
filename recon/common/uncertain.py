"""Linear propagation of errors through a calculation.

    truth = value + sum_i m_i xi_i          xi_i are independent standard normal variables
    sigma^2 = sum_i m_i^2
    m_i(f(x)) = (df / dx) m_i(x)

An *error mode* m_i is the error that one random variable causes at one sigma: a column of a square root of
the covariance. It is a whole time history, so correlations in time and between quantities are kept without a
covariance matrix. Modes are grouped by error source. Two quantities that name the same source share its
random variables, mode by mode. Assumes errors small enough for the first order to hold.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

Errors: TypeAlias = Mapping[str, Array]
Operand: TypeAlias = "Uncertain | Array | float"


@kernel
def _dot(rows: Array, vectors: Array) -> Array:
    out = np.empty(rows.shape[:2])
    for mode in range(len(rows)):
        for k in range(len(vectors)):
            x, y, z = rows[mode, k, 0], rows[mode, k, 1], rows[mode, k, 2]
            out[mode, k] = x * vectors[k, 0] + y * vectors[k, 1] + z * vectors[k, 2]
    return out


def _read_only(rows: Array) -> Array:
    """So that a kernel is not compiled once more for broadcast arrays."""
    view = rows.view()
    view.flags.writeable = False
    return view


class _Combination(Mapping[str, Array]):
    """A linear combination of other quantities' errors, evaluated only when it is read.

    Each step of a formula then costs one array of partial derivatives, not an array for every mode.
    """

    def __init__(self, terms: list[tuple[Array | float, Errors]]) -> None:
        self.terms, self.total = terms, dict[str, Array]()

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys(name for _, errors in self.terms for name in errors))

    def __len__(self) -> int:
        return len({name for _, errors in self.terms for name in errors})

    def __getitem__(self, name: str) -> Array:
        if name not in self.total:
            parts = [
                errors[name] if isinstance(partial, float) and partial == 1.0 else partial * errors[name]
                for partial, errors in self.terms
                if name in errors
            ]
            if not parts:
                raise KeyError(name)
            self.total[name] = sum(parts[1:], parts[0])
        return self.total[name]


@dataclass(frozen=True, eq=False)
class Uncertain:
    """A value with its error modes. `errors[source]` has the shape (mode, *value's dimensions)."""

    value: Array
    errors: Errors = field(default_factory=dict)

    __array_ufunc__ = None  # so that `array * uncertain` comes to __rmul__

    @property
    def sigma(self) -> Array:
        variance = np.zeros_like(self.value)
        for modes in self.errors.values():
            variance += np.einsum("m...,m...->...", modes, modes)
        return np.asarray(np.where(np.isfinite(self.value), np.sqrt(variance), np.nan))

    @property
    def exact(self) -> "Uncertain":
        """The value without its errors, for iterations that do not need them yet."""
        return Uncertain(self.value)

    def mapped(self, linear: Callable[[Array], Array]) -> "Uncertain":
        """Apply a linear function that counts its axes from the end."""
        return Uncertain(linear(self.value), {name: linear(rows) for name, rows in self._full_errors()})

    def _full_errors(self) -> Iterator[tuple[str, Array]]:
        shape = self.value.shape
        for name, rows in self.errors.items():
            yield name, rows if rows.shape[1:] == shape else np.broadcast_to(rows, (len(rows), *shape))

    def dot(self, vectors: Array) -> "Uncertain":
        """The dot product with `vectors` over the last axis."""
        if vectors.ndim == 2 and vectors.shape == self.value.shape and vectors.shape[1] == 3:
            weights = np.ascontiguousarray(vectors)
            errors = {name: _dot(_read_only(rows), weights) for name, rows in self._full_errors()}
            return Uncertain(np.einsum("ki,ki->k", self.value, vectors), errors)
        return self.mapped(lambda rows: np.einsum("...i,...i->...", rows, vectors))

    def log(self) -> "Uncertain":
        return chain(np.log(self.value), (1.0 / self.value, self))

    def exp(self) -> "Uncertain":
        value = np.exp(self.value)
        return chain(value, (value, self))

    def __getitem__(self, index: Any) -> "Uncertain":
        index = index if isinstance(index, tuple) else (index,)
        return Uncertain(self.value[index], {name: rows[:, *index] for name, rows in self._full_errors()})

    def __add__(self, other: Operand) -> "Uncertain":
        return chain(self.value + value_of(other), (1.0, self), (1.0, other))

    def __sub__(self, other: Operand) -> "Uncertain":
        return chain(self.value - value_of(other), (1.0, self), (-1.0, other))

    def __rsub__(self, other: Array | float) -> "Uncertain":
        return chain(other - self.value, (-1.0, self))

    def __neg__(self) -> "Uncertain":
        return chain(-self.value, (-1.0, self))

    def __mul__(self, other: Operand) -> "Uncertain":
        return chain(self.value * value_of(other), (value_of(other), self), (self.value, other))

    def __truediv__(self, other: Operand) -> "Uncertain":
        divisor = value_of(other)
        return chain(self.value / divisor, (1.0 / divisor, self), (-self.value / divisor**2, other))

    def __rtruediv__(self, other: Array | float) -> "Uncertain":
        return chain(other / self.value, (-other / self.value**2, self))

    def __pow__(self, power: float) -> "Uncertain":
        return chain(self.value**power, (power * self.value ** (power - 1.0), self))

    __radd__ = __add__
    __rmul__ = __mul__


def value_of(operand: Operand) -> Array | float:
    return operand.value if isinstance(operand, Uncertain) else operand


def _terms(errors: Errors) -> list[tuple[Array | float, Errors]]:
    if not isinstance(errors, _Combination):
        return [(1.0, errors)] if errors else []
    return [(1.0, errors.total)] if errors.total and len(errors.total) == len(errors) else errors.terms


def chain(value: Array, *terms: tuple[Array | float, Operand]) -> Uncertain:
    """The chain rule: a function's value, with errors from pairs of (partial derivative, argument)."""
    merged: dict[int, tuple[Array | float, Errors]] = {}
    for partial, argument in terms:
        if isinstance(argument, Uncertain):
            for inner, errors in _terms(argument.errors):
                earlier = merged.get(id(errors))
                merged[id(errors)] = earlier[0] + partial * inner if earlier else partial * inner, errors
    return Uncertain(value, _Combination(list(merged.values())) if merged else {})


def error(source: str, modes: ArrayLike) -> Uncertain:
    """A zero-mean error from one source, with the given modes."""
    rows = np.asarray(modes, dtype=float)
    return Uncertain(np.zeros(rows.shape[1:]), {source: rows} if rows.any() else {})


def constant_error(source: str, sigma: Array | float) -> Uncertain:
    """An error that is fully correlated over the flight: a single mode."""
    return error(source, np.atleast_1d(sigma)[None])


def smooth_modes(coordinate: Array, count: int) -> Array:
    """Modes of a process with unit variance and correlation exp(-d^2 / 2), d being distance in `coordinate`.

    The process is a sum of Gaussian basis functions 0.8 apart. To limit the number of modes, every
    `count`-th function shares one mode, with a pseudo-random sign. The variance is exact. The correlation
    holds over about `count` correlation lengths, and beyond that its error has zero mean. The functions have
    fixed centres, so two calls with one source's name describe the same process.
    """
    cells = coordinate / 0.8
    centres = np.floor(cells).astype(np.int64) + np.arange(-2, 4)[:, None]
    weights = np.exp(-((0.8 * (centres - cells)) ** 2))
    weights /= np.sqrt(np.sum(weights**2, axis=0))
    scrambled = (centres * centres * 2654435761 + centres * 40503) >> 13
    modes = np.zeros((count, len(coordinate)))
    modes[centres % count, np.arange(len(coordinate))] = weights * (1 - 2 * (scrambled & 1))
    return modes


def smooth_error(source: str, sigma: Array | float, coordinate: Array, count: int = 10) -> Uncertain:
    """An error of size `sigma` that varies smoothly along `coordinate`, which is in correlation lengths."""
    if not np.any(sigma):
        return Uncertain(np.zeros_like(coordinate))
    return error(source, sigma * smooth_modes(coordinate, count))


def joined(parts: list[tuple[slice, Uncertain]], count: int) -> Uncertain:
    """Parts of one series, NaN elsewhere. Only the sigmas are kept, not their correlations."""
    value, sigma = np.full(count, np.nan), np.zeros(count)
    for rows, part in parts:
        value[rows], sigma[rows] = part.value, part.sigma
    return Uncertain(value, {"sigma alone": sigma[None]})
