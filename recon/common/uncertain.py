"""Values that carry their first-order errors through a calculation.

The truth is the value plus a sum of *modes*, each times its own standard normal number. A mode is a whole
history, so correlations in time and between quantities come out by themselves. Modes are grouped by source:
two quantities that name the same source share its random numbers, row by row.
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
    """Other quantities' errors, each times a slope. The sum is made only when it is read.

    A formula's steps then cost one row of slopes each, not a row for every mode.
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
                errors[name] if isinstance(slope, float) and slope == 1.0 else slope * errors[name]
                for slope, errors in self.terms
                if name in errors
            ]
            if not parts:
                raise KeyError(name)
            self.total[name] = sum(parts[1:], parts[0])
        return self.total[name]


@dataclass(frozen=True, eq=False)
class Uncertain:
    """`errors[source]` has a row for each mode, and after that the value's dimensions."""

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
        """The sum over the last axis."""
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
        below = value_of(other)
        return chain(self.value / below, (1.0 / below, self), (-self.value / below**2, other))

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
    """A function's value, with the errors that follow from its slope against each of its arguments."""
    merged: dict[int, tuple[Array | float, Errors]] = {}
    for slope, argument in terms:
        if isinstance(argument, Uncertain):
            for inner, errors in _terms(argument.errors):
                earlier = merged.get(id(errors))
                merged[id(errors)] = earlier[0] + slope * inner if earlier else slope * inner, errors
    return Uncertain(value, _Combination(list(merged.values())) if merged else {})


def error(source: str, modes: ArrayLike) -> Uncertain:
    """Zero, give or take `modes`."""
    rows = np.asarray(modes, dtype=float)
    return Uncertain(np.zeros(rows.shape[1:]), {source: rows} if rows.any() else {})


def constant_error(source: str, sigma: Array | float) -> Uncertain:
    """One random number for the whole flight."""
    return error(source, np.atleast_1d(sigma)[None])


def smooth_modes(place: Array, count: int) -> Array:
    """Modes of a process of unit variance that correlates as exp(-d^2 / 2) along `place`.

    Each mode is a comb of bumps `count` apart, with signs in no pattern. The variance is exact. So is the
    correlation over some `count` lengths, and beyond that it errs as often up as down. The bumps stand at
    fixed places, so two calls with one source's name describe the same process.
    """
    cells = place / 0.8
    bumps = np.floor(cells).astype(np.int64) + np.arange(-2, 4)[:, None]
    weights = np.exp(-((0.8 * (bumps - cells)) ** 2))
    weights /= np.sqrt(np.sum(weights**2, axis=0))
    scrambled = (bumps * bumps * 2654435761 + bumps * 40503) >> 13
    modes = np.zeros((count, len(place)))
    modes[bumps % count, np.arange(len(place))] = weights * (1 - 2 * (scrambled & 1))
    return modes


def smooth_error(source: str, sigma: Array | float, place: Array, count: int = 10) -> Uncertain:
    """An error of size `sigma` that varies smoothly along `place`, which is in correlation lengths."""
    if not np.any(sigma):
        return Uncertain(np.zeros_like(place))
    return error(source, sigma * smooth_modes(place, count))


def joined(parts: list[tuple[slice, Uncertain]], count: int) -> Uncertain:
    """Stretches of one series, NaN elsewhere. Only the sigmas are kept, not how they correlate."""
    value, sigma = np.full(count, np.nan), np.zeros(count)
    for rows, part in parts:
        value[rows], sigma[rows] = part.value, part.sigma
    return Uncertain(value, {"sigma alone": sigma[None]})
