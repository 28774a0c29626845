"""One side of a comparison: an estimate or a table, in the names and units of `VARIABLES`."""

from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np
import xarray as xr

from scenarios.common.constants import Array
from scenarios.datasets.variables import VARIABLES
from validation.scoring.errors import require

MARKS = ("extrapolated", "modelled")


@dataclass(frozen=True, eq=False)
class Side:
    """Every array has a row for each sample. `values` may hold `time` and the `MARKS` too."""

    place: str
    values: dict[str, Array]
    sigmas: dict[str, Array]
    estimate: xr.Dataset | None = None  # a table has none
    synthetic: bool = False
    is_profile: bool = False  # a table that runs along a height, whether or not it has times
    notes: list[str] = field(default_factory=list)

    @classmethod
    def of_estimate(cls, estimate: xr.Dataset, place: str) -> Self:
        require(estimate, "estimate", ())
        own = estimate.variables
        values = {
            name: own[name].values.astype(float) for name in ("time", *VARIABLES, *MARKS) if name in own
        }
        sigmas = {name: own[f"{name}_sigma"].values for name in VARIABLES if f"{name}_sigma" in own}
        return cls(place, values, sigmas, estimate, bool(estimate.attrs.get("synthetic")))

    @property
    def site(self) -> float | None:
        """The radius from which its altitude counts."""
        if not {"radius", "altitude"} <= self.values.keys():
            return None
        radii = self.values["radius"] - self.values["altitude"]
        return float(np.nanmedian(radii)) if np.isfinite(radii).any() else None

    def above(self, site: float) -> Self:
        """With its altitude counted from this radius, if it gives its own."""
        if "radius" not in self.values:
            return self
        sigma = {"altitude": self.sigmas["radius"]} if "radius" in self.sigmas else {}
        values = self.values | {"altitude": self.values["radius"] - site}
        return replace(self, values=values, sigmas=sigma | self.sigmas)

    def later(self, seconds: float) -> Self:
        if "time" not in self.values:
            return self
        return replace(self, values=self.values | {"time": self.values["time"] + seconds})

    def at_stated_altitudes(self) -> Self:
        """An estimate has such a sigma for the atmosphere alone. A table's is taken as it is given."""
        if self.estimate is None:
            return self
        own = self.estimate.variables
        keys = {name: f"{name}_sigma_at_altitude" for name in self.sigmas}
        return replace(self, sigmas={name: own[key].values for name, key in keys.items() if key in own})

    def rows(self, rows: np.ndarray) -> Self:
        values, sigmas = (
            {name: own[rows] for name, own in part.items()} for part in (self.values, self.sigmas)
        )
        return replace(self, values=values, sigmas=sigmas)
