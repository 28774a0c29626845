"""What every figure shares. The colours are Okabe and Ito's, for colour-blind readers."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from scenarios.common.constants import Array
from scenarios.datasets.variables import VARIABLES
from validation.common.words import SHOWN_UNITS, title
from validation.scoring.summary import ATMOSPHERIC, RELATIVE

BLUE, VERMILION, GREEN, PURPLE, ORANGE, SKY = "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
ESTIMATE: dict[str, Any] = {"color": BLUE, "linewidth": 1.3, "zorder": 3}
THIN: dict[str, Any] = ESTIMATE | {"linewidth": 0.9}
EXTRAPOLATION: dict[str, Any] = ESTIMATE | {"color": VERMILION, "linestyle": (0, (1, 1)), "linewidth": 2.2}
REFERENCE: dict[str, Any] = {"color": "black", "linewidth": 0.9, "linestyle": (0, (4, 2)), "zorder": 4}
OTHERS = ((VERMILION, (0, (6, 1.5))), (GREEN, (0, (1.5, 1))), (PURPLE, "-."))
SERIES = ((BLUE, "-"), *OTHERS, (ORANGE, (0, (5, 1, 1, 1, 1, 1))), (SKY, (0, (3, 1))), ("black", (0, (1, 2))))
BANDS: dict[float, dict[str, Any]] = {  # the style of each band, by its half-width in sigmas
    1.0: {"facecolor": "#a6cee8", "linewidth": 0.0, "zorder": 0.3, "label": "1 sigma"},
    3.0: {"facecolor": "#e1eef7", "linewidth": 0.0, "zorder": 0.1, "label": "3 sigma"},
}
LOGARITHMIC = ("density", "pressure")
TIME, ALTITUDE = "Time [s]", "Altitude [km]"


def label(text: str, unit: str) -> str:
    unit = SHOWN_UNITS.get(unit, unit)
    return text[0].upper() + text[1:] + (f" [{unit}]" if unit else "")


def shown(name: str, largest: float = np.inf) -> tuple[float, str]:
    """The factor from a variable's unit to its axis's, and that axis's label."""
    unit = VARIABLES[name][0]
    if unit in ("m", "m/s") and not name.startswith("wind") and not largest < 1e3:
        return 1e-3, label(title(name), f"k{unit}")
    return 1.0, label(title(name), unit)


def difference_unit(name: str) -> str:
    return "%" if name in RELATIVE else VARIABLES[name][0]


def difference_label(name: str) -> str:
    return label(f"{title(name)}\ndifference", difference_unit(name))


def reference_name(dataset: xr.Dataset) -> str:
    """The legend's name for a truth, for NASA's profile, or for a score's reference."""
    return str(dataset.attrs.get("reference", dataset.attrs.get("content", "NASA PDS")))


def measured(dataset: xr.Dataset, name: str) -> Array:
    """A variable with NaN in place of its extrapolated values."""
    values = dataset[name].values
    if name not in ATMOSPHERIC or "extrapolated" not in dataset:
        return values
    return np.where(dataset.extrapolated.values == 0, values, np.nan)


def alongside(reference: xr.Dataset, time: Array) -> xr.Dataset:
    """The part of a reference that these times span."""
    return reference.sel(time=slice(time.min(initial=np.inf), time.max(initial=-np.inf)))


def styled(estimates: Mapping[str, xr.Dataset]) -> Iterator[tuple[xr.Dataset, dict[str, Any]]]:
    """Each estimate with its line style. The first is on top, and the others differ in dash and colour."""
    for place, (name, estimate) in enumerate(estimates.items()):
        colour, dash = OTHERS[(place - 1) % len(OTHERS)]
        other = {"color": colour, "linestyle": dash, "linewidth": 1.0, "zorder": 2.5}
        yield estimate, (other if place else THIN) | {"label": name}


def bands(axis: Axes, along: Array, centre: Array | float, sigma: Array, *, upright: bool = False) -> None:
    """1 and 3 sigma. With `upright`, `along` is the vertical coordinate.

    On a logarithmic scale the band is as wide on both sides, as a relative error is.
    """
    logarithmic = (axis.get_xscale() if upright else axis.get_yscale()) == "log"
    fill = axis.fill_betweenx if upright else axis.fill_between
    for size, style in BANDS.items():
        widths = -size * sigma, size * sigma
        low, high = [centre * np.exp(width / centre) if logarithmic else centre + width for width in widths]
        fill(along, low, high, **style)


@contextmanager
def keeping_limits(axis: Axes) -> Iterator[None]:
    """What is drawn inside does not widen the view."""
    limits = axis.get_xlim(), axis.get_ylim()
    yield
    axis.set(xlim=limits[0], ylim=limits[1])


def mark_events(axis: Axes, estimate: xr.Dataset) -> None:
    times = estimate.event_time.values[~np.isin(estimate["event"].values, ["entry", "peak_deceleration"])]
    with keeping_limits(axis):
        for time in times[times <= axis.get_xlim()[1]]:
            axis.axvline(time, color="0.55", linewidth=0.6, linestyle=":", zorder=1, label="events")
