"""The figure of a stress test."""

import numpy as np
from matplotlib.axes import Axes

from recon.common.findings import HEALTHS
from validation.common.words import title
from validation.figures.style import BLUE, GREEN, VERMILION, label
from validation.scoring.health import FAR_OFF
from validation.studies.stress import WORST
from validation.studies.study import Study

STYLES = ((BLUE, "o"), (GREEN, "s"), (VERMILION, "x"))


def stressed(axis: Axes, name: str, study: Study) -> None:
    """Draw each run's worst error over sigma against the size of one departure, marked by its health.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        One of the study's departures.
    study : Study
        From `validation.stress`.

    Examples
    --------
    >>> import validation
    >>> from matplotlib.figure import Figure
    >>> options = {"departures": "entry_time", "scales": [3], "workers": 1, "progress": False}
    >>> study = validation.stress("pathfinder", 1, **options)
    >>> validation.figures.stressed(Figure().add_subplot(), "entry_time", study)
    """
    own = study.curves.isel(case=study.curves.case_departure.values == name)
    worst, sizes = own[WORST].values, own.case_size.values
    along = np.arange(len(sizes))[:, None] + np.linspace(-0.2, 0.2, worst.shape[1] + 2)[1:-1]
    for health, (colour, marker) in zip(HEALTHS, STYLES, strict=True):
        rows = own.health.values == health
        axis.plot(along[rows], worst[rows], marker, color=colour, markersize=4.0, label=health)
    axis.axhline(FAR_OFF, color="0.4", linewidth=0.8, linestyle="--", label="far off")
    axis.set_xticks(range(len(sizes)), [f"{size:g}" for size in sizes])
    axis.set(
        xlim=(-0.5, len(sizes) - 0.5),
        ylabel="Error over sigma",
        ylim=(0.0, 1.15 * np.nanmax([FAR_OFF, *worst.flat])),
    )
    axis.set_xlabel(label(title(name), str(study.curves.unit.sel(departure=name).item())))


def every_departure(axis: Axes, study: Study) -> None:
    """Each run's worst error over sigma, in a column for its departure. Sizes rise from left to right."""
    curves, names = study.curves, study.curves["departure"].values
    along = np.zeros(curves[WORST].shape)
    for column, name in enumerate(names):
        rows = curves.case_departure.values == name
        along[rows] = column + np.linspace(-0.35, 0.35, along[rows].size + 2)[1:-1].reshape(along[rows].shape)
    for health, (colour, marker) in zip(HEALTHS, STYLES, strict=True):
        rows = curves.health.values == health
        axis.plot(along[rows], curves[WORST].values[rows], marker, color=colour, markersize=4.0, label=health)
    axis.axhline(FAR_OFF, color="0.4", linewidth=0.8, linestyle="--", label="far off")
    axis.set_xticks(range(len(names)), map(title, names), rotation=30.0, ha="right")
    axis.set_yscale("symlog", linthresh=1.0, linscale=0.3)
    axis.set_yticks([own for own in (0.0, 1.0, FAR_OFF, 10.0, 100.0, 1000.0) if own <= axis.get_ylim()[1]])
    axis.yaxis.set_major_formatter("{x:g}")
    axis.set(xlim=(-0.5, len(names) - 0.5), ylim=(0.0, 1.5 * axis.get_ylim()[1]), ylabel="Error over sigma")
