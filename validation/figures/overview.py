"""A whole flight in one panel."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from scenarios import InputError
from scenarios.common.constants import Array
from scenarios.common.errors import suggest
from validation.common.words import title
from validation.figures.style import ESTIMATE, REFERENCE, VERMILION, alongside, reference_name, shown
from validation.figures.trajectory import MODELLED

CLOSE = 0.04  # of the panel: events that are nearer than this share a label
LINE = 0.07  # of the panel's height, between labels
MOST_LABELS, LONGEST = 12, 24


def _groups(names: list[str], places: Array) -> list[tuple[str, Array]]:
    """Each label, with its place as a fraction of the panel."""
    groups: list[list[int]] = []
    for row in range(len(names)):
        if groups and np.linalg.norm(places[row] - places[groups[-1][0]]) < CLOSE:
            groups[-1].append(row)
        else:
            groups.append([row])
    labels = []
    for rows in groups[:MOST_LABELS]:
        first, last = (title(names[row])[:LONGEST] for row in (rows[0], rows[-1]))
        labels.append(
            (
                first if len(rows) == 1 else f"{first}{', ' if len(rows) == 2 else ' to '}{last}",
                places[rows[0]],
            )
        )
    return labels


def _label(axis: Axes, names: list[str], points: Array, track: Array) -> None:
    """Each label takes the nearest place that is clear of the track and of the labels before it."""
    fractions = axis.transLimits.transform
    taken = np.column_stack(
        [
            np.interp(np.linspace(0, len(own) - 1, 4 * len(own)), np.arange(len(own)), own)
            for own in fractions(track).T
        ]
    )
    taken = np.unique(np.vstack([taken[np.isfinite(taken).all(axis=1)], fractions(points)]).round(2), axis=0)
    letter = 0.07 / (axis.get_position().width * axis.figure.bbox.width / axis.figure.dpi)  # 0.07 inch wide
    centres = np.stack(np.meshgrid(np.linspace(0.0, 1.0, 41), np.linspace(0.04, 0.96, 32)), -1).reshape(-1, 2)
    for text, place in _groups(names, fractions(points)):
        half = np.array([0.5 * letter * len(text) + 0.02, 0.75 * LINE])
        covered = (np.abs(centres[:, None] - taken) < half).all(axis=2).sum(axis=1)
        beyond = np.maximum(np.abs(centres[:, 0] - 0.5) + half[0] - 0.5, 0.0)
        gap = np.linalg.norm(np.maximum(np.abs(centres - place) - half, 0.0), axis=1)
        centre = centres[np.argmin(covered + 100.0 * beyond + gap + 0.1 * np.abs(centres - place)[:, 1])]
        axis.annotate(
            text,
            tuple(place),
            tuple(centre),
            xycoords="axes fraction",
            ha="center",
            va="center",
            fontsize=8.5,
            parse_math=False,
            arrowprops={"arrowstyle": "-", "color": "0.55", "linewidth": 0.6, "shrinkA": 0.0},
        ).set_in_layout(False)
        taken = np.vstack([taken, centre + np.outer(np.linspace(-1.0, 1.0, 15), [half[0], 0.0])])


def flight_overview(
    axis: Axes, estimate: xr.Dataset, reference: xr.Dataset | None = None, since: str | None = None
) -> None:
    """Draw altitude against speed, with the events marked and named.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    estimate : xarray.Dataset
        From `recon.reconstruct`.
    reference : xarray.Dataset, optional
        A truth, or NASA's `scenarios.flight_profile`.
    since : str, optional
        The event at which to start, such as "parachute".

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> from matplotlib.figure import Figure
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> validation.figures.flight_overview(Figure().add_subplot(), estimate)
    """
    names = estimate["event"].values.tolist()
    if since is not None and since not in names:
        raise InputError(f"since: the estimate has no event '{since}'. {suggest(since, names)}")
    start = -np.inf if since is None else float(estimate.event_time.sel(event=since))
    part = estimate.sel(time=slice(start, None))
    (across, x_label), (up, y_label) = (
        shown(name, float(np.abs(part[name]).max())) for name in ("speed", "altitude")
    )
    track = np.column_stack([across * part.speed.values, up * part.altitude.values])
    modelled = part.modelled.values == 1 if "modelled" in part else np.zeros(len(track), dtype=bool)
    axis.plot(*track[~modelled].T, **ESTIMATE, label="estimate")
    if modelled.any():
        axis.plot(*track[modelled].T, **ESTIMATE | MODELLED)
    if reference is not None and "speed" in reference and len(track):
        beside, site = alongside(reference, part.time.values), float(part.radius[0] - part.altitude[0])
        axis.plot(
            across * beside.speed, up * (beside.radius - site), **REFERENCE, label=reference_name(reference)
        )
    points = np.column_stack([across * estimate.event_speed.values, up * estimate.event_altitude.values])
    rows = np.flatnonzero(np.isfinite(points).all(axis=1) & (estimate.event_time.values >= start))
    axis.plot(*points[rows].T, "o", color=VERMILION, markersize=4.5, zorder=5, label="events")
    axis.set(xlabel=x_label, ylabel=y_label, xlim=axis.get_xlim(), ylim=axis.get_ylim())
    if len(rows) and len(track):
        _label(axis, [names[row] for row in rows], points[rows], track)
