"""Two reconstructions side by side. `comparison` is the result of `validation.compare_estimates`."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from scenarios import InputError
from scenarios.common.constants import Array
from scenarios.common.errors import suggest
from scenarios.datasets.variables import VARIABLES
from validation.common.words import title
from validation.figures.style import (
    ALTITUDE,
    BLUE,
    ESTIMATE,
    LOGARITHMIC,
    REFERENCE,
    THIN,
    TIME,
    VERMILION,
    bands,
    keeping_limits,
    label,
    shown,
)
from validation.scoring.comparison.differences import compared, scale_of
from validation.scoring.comparison.result import Comparison
from validation.scoring.verdict import LIMIT

FEW = 60  # points, which are each marked
MOST_BARS = 12


def scalars(comparison: Comparison) -> list[str]:
    return [name for name in compared(comparison.differences) if not VARIABLES[name][2]]


def _line(axis: Axes, name: str, comparison: Comparison, part: str, scale: Any, **style: Any) -> Array:
    """Draw one part of a variable, and give the axis along which it runs."""
    if name not in (names := scalars(comparison)):
        raise InputError(f"name: '{name}' is no scalar that was compared. {suggest(name, names)}")
    differences, upright = comparison.differences, comparison.by == "altitude"
    along = differences[comparison.by].values * (1e-3 if upright else 1.0)
    values = scale * differences[f"{name}_{part}"].values
    axis.plot(*((values, along) if upright else (along, values)), **style, marker="." * (len(along) < FEW))
    axis.set(**{"ylabel": ALTITUDE} if upright else {"xlabel": TIME})
    return np.asarray(along)


def side_by_side(axis: Axes, name: str, comparison: Comparison) -> None:
    """Draw one variable as each of two reconstructions has it.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        A scalar variable that both have.
    comparison : Comparison
        From `validation.compare_estimates`.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> from matplotlib.figure import Figure
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> comparison = validation.compare_estimates(estimate, scenarios.flight_profile("pathfinder"))
    >>> validation.figures.side_by_side(Figure().add_subplot(), "temperature", comparison)
    """
    own = comparison.differences.get(f"{name}_a")
    factor, text = (1.0, "") if own is None else shown(name, float(np.abs(own).max()))
    _line(axis, name, comparison, "a", factor, **ESTIMATE, label="A")
    _line(axis, name, comparison, "b", factor, **REFERENCE, label="B")
    side = "x" if comparison.by == "altitude" else "y"
    axis.set(**{f"{side}label": text, f"{side}scale": "log" if name in LOGARITHMIC else "linear"})


def difference(axis: Axes, name: str, comparison: Comparison) -> None:
    """Draw A less B, in bands of the root sum square of their sigmas.

    The view fits the differences, and the sigma at three quarters of the points.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        A scalar variable that both have.
    comparison : Comparison
        From `validation.compare_estimates`.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> from matplotlib.figure import Figure
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> comparison = validation.compare_estimates(estimate, scenarios.flight_profile("pathfinder"))
    >>> validation.figures.difference(Figure().add_subplot(), "temperature", comparison)
    """
    differences, upright = comparison.differences, comparison.by == "altitude"
    scale, unit = scale_of(differences, name) if name in scalars(comparison) else (1.0, "")
    along = _line(axis, name, comparison, "difference", scale, **THIN, label="A less B")
    size, sigma = (np.abs(scale * differences[f"{name}_{part}"].values) for part in ("difference", "sigma"))
    known = np.isfinite(sigma) & np.isfinite(size)
    usual = 1.5 * np.percentile(sigma[known], 75.0) if known.any() else 0.0
    reach, side = 1.1 * max(size[np.isfinite(size)].max(initial=0.0), usual) or 1.0, "x" if upright else "y"
    axis.set(**{f"{side}label": label(f"{title(name)},\nA less B", unit), f"{side}lim": (-reach, reach)})
    if known.any():
        with keeping_limits(axis):
            bands(axis, along, 0.0, np.where(known, sigma, np.nan), upright=upright)


def ratios(axis: Axes, comparison: Comparison) -> None:
    """Draw the rms of the difference over sigma, for the variables in which it is largest.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    comparison : Comparison
        From `validation.compare_estimates`.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> from matplotlib.figure import Figure
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> comparison = validation.compare_estimates(estimate, scenarios.flight_profile("pathfinder"))
    >>> validation.figures.ratios(Figure().add_subplot(), comparison)
    """
    worst = comparison.table.rms_ratio.groupby("variable").max().dropna().nlargest(MOST_BARS)[::-1]
    sizes = worst.to_numpy()
    end = 1.15 * sizes[np.isfinite(sizes)].max(initial=LIMIT)
    colours = [VERMILION if size > LIMIT else BLUE for size in sizes]
    axis.barh([title(name) for name in worst.index], np.minimum(sizes, end), color=colours)
    axis.axvline(LIMIT, color="0.3", linewidth=0.9, linestyle=":", label=f"ratio of {LIMIT:g}")
    axis.set(xlabel="Rms difference over sigma,\nin the worst region", xlim=(0.0, end))
