"""The altitudes over which the atmosphere is scored, which are the planet's `scored_km`."""

from typing import NamedTuple, Self

import numpy as np
import xarray as xr

from scenarios import Scenario
from scenarios.common.constants import Mask
from scenarios.config.schema.world import Planet

WHOLE, EXTRAPOLATED, MODELLED = "whole flight", "extrapolated", "modelled"
BANDS, LEVELS = 5, 50  # into which the altitudes up to the top are divided, for tests and for curves


class Scored(NamedTuple):
    bottom: float  # m
    top: float

    @classmethod
    def of(cls, source: xr.Dataset | Scenario) -> Self:
        """The files of release 0.1.0 name none, and have the default."""
        if isinstance(source, Scenario):
            return cls(*(1e3 * km for km in source.planet.scored_km))
        stated = source.attrs.get("scored_km", Planet.model_fields["scored_km"].default)
        return cls(*(1e3 * float(km) for km in stated))

    @property
    def name(self) -> str:
        return f"{self.bottom / 1e3:g} to {self.top / 1e3:g} km"

    @property
    def step(self) -> float:
        return self.top / LEVELS


def regions(dataset: xr.Dataset) -> dict[str, Mask]:
    """The parts of a flight in which the atmosphere is scored. Each time is in one of them."""
    scored, altitude = Scored.of(dataset), dataset.variables["altitude"].values
    measured = dataset.variables["extrapolated"].values == 0
    above, below = altitude > scored.top, np.maximum(altitude, 0.0) < scored.bottom
    return {
        f"above {scored.top / 1e3:g} km": measured & above,
        scored.name: measured & ~above & ~below,
        f"below {scored.bottom / 1e3:g} km": measured & below,
        EXTRAPOLATED: ~measured,
    }


def middle(dataset: xr.Dataset) -> Mask:
    return regions(dataset)[Scored.of(dataset).name]


def bands(dataset: xr.Dataset) -> dict[str, Mask]:
    """The measured air, by altitude. Without a barometer, the lowest band ends at the parachute."""
    altitude, measured = dataset.variables["altitude"].values, dataset.variables["extrapolated"].values == 0
    depth = Scored.of(dataset).top / BANDS
    return {
        f"{n * depth / 1e3:g} to {(n + 1) * depth / 1e3:g} km": measured
        & (np.maximum(altitude, 0.0) // depth == n)
        for n in range(BANDS)
    }
