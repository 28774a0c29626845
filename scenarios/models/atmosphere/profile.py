"""An atmosphere against height, as a table gives it."""

from dataclasses import dataclass

import numpy as np

from scenarios.common.constants import Array

MARGIN = 500.0  # m, assumed: how far beyond a table a flight may go without a warning


@dataclass(frozen=True)
class Profile:
    """In SI units, from the bottom up. A column that the table lacks is None."""

    height: Array
    temperature: Array | None = None
    density: Array | None = None
    wind: Array | None = None  # north and east, a row for each height
    above_datum: bool = False  # whether heights count from the datum, or else from the site's radius
    mean_temperature: Array | None = None  # beside a perturbed density, whose temperature must be derived
    pressure: Array | None = None

    def altitude(self, datum: float) -> Array:
        """Heights above the site's radius, where the datum has the altitude `datum`."""
        return np.asarray(self.height + datum * self.above_datum)


def beyond(place: str, tabled: Array, flown: Array) -> list[str]:
    """The start of a warning, if the flight's altitudes leave those of a table."""
    if flown.min() > tabled[0] - MARGIN and flown.max() < tabled[-1] + MARGIN:
        return []
    return [
        f"The flight leaves {place}: that spans {tabled[0] / 1e3:.1f} to {tabled[-1] / 1e3:.1f} km above the "
        f"site, and the flight {max(flown.min(), 0.0) / 1e3:.1f} to {flown.max() / 1e3:.1f} km."
    ]
