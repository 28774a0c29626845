"""Random numbers. Each error has its own stream, so adding or resizing one leaves the others as they were."""

import hashlib
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from scenarios.common.constants import Array


@dataclass(frozen=True)
class Draws:
    """The random streams under one name. `kept` collects the drawn errors for the truth, with their units."""

    seed: int
    name: str = ""
    active: bool = True
    kept: dict[str, tuple[Array, str]] = field(default_factory=dict)

    def part(self, name: str, *, active: bool = True) -> "Draws":
        """The streams of one sensor or model. An inactive part draws zeros."""
        return Draws(self.seed, f"{self.name}{name}_", self.active and active, self.kept)

    def generator(self, name: str) -> np.random.Generator:
        digest = hashlib.sha256(f"{self.name}/{name}".encode()).digest()
        return np.random.default_rng([self.seed, int.from_bytes(digest[:16])])

    def noise(self, name: str, sigma: ArrayLike, shape: tuple[int, ...] = ()) -> Array:
        """Independent zero-mean normal values, which the truth does not list."""
        if not self.active or not np.any(sigma):
            return np.zeros(shape)
        return np.asarray(np.multiply(sigma, self.generator(name).standard_normal(shape)))

    def error(self, name: str, units: str, sigma: ArrayLike, shape: tuple[int, ...] = ()) -> Array:
        """As `noise`, but listed in the truth as `drawn_<name>`."""
        return self.keep(name, units, self.noise(name, sigma, shape))

    def keep(self, name: str, units: str, values: Array) -> Array:
        """List values in the truth, and return them."""
        self.kept[self.name + name] = (values, units)
        return values

    def smooth(self, name: str, points: Array, length: float) -> Array:
        """A Gaussian process at `points`, of unit variance and correlation exp(-d^2 / 2 length^2)."""
        spacing = length / 2.0
        cells = (points - points.min()) / spacing
        near = np.floor(cells).astype(int)[:, None] + np.arange(16)
        weights = np.exp(-(((near - 7.0 - cells[:, None]) * spacing / length) ** 2))
        white = self.noise(name, 1.0, (int(near.max()) + 1,))
        return np.asarray((weights * white[near]).sum(axis=1) / np.linalg.norm(weights, axis=1))
