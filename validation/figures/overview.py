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

CLOSE = 0.06  # of the panel: events that are nearer than this share a label
LINE, LETTER = 0.055, 0.062  # a label's line as a share of the panel's height, and its letter in inches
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
        joint = ",\n" if len(rows) == 2 else " to\n"
        labels.append((first if len(rows) == 1 else f"{first}{joint}{last}", places[rows[0]]))
    return labels


def _label(axis: Axes, names: list[str], points: Array, track: Array) -> None:
    """Each label takes the nearest place that is clear of the track and of the labels before it."""
    fractions = axis.transLimits.transform
    line = fractions(track[np.isfinite(track).all(axis=1)])
    length = np.append(0.0, np.cumsum(np.linalg.norm(np.diff(line, axis=0), axis=1)))
    taken = np.column_stack([np.interp(np.linspace(0.0, length[-1], 300), length, own) for own in line.T])
    letter = LETTER * axis.figure.dpi / axis.bbox.width
    centres = np.mgrid[0.0:1.0:41j, 0.04:0.96:32j].reshape(2, -1).T
    for text, place in _groups(names, fractions(points)):
        lines = text.splitlines() or [""]
        half = 0.5 * np.array([letter * max(map(len, lines)), LINE * len(lines)]) + 0.025
        covered = (np.abs(centres[:, None] - taken) < half).all(axis=2).sum(axis=1)
        beyond = np.maximum(np.abs(centres - 0.5) + half - 0.52, 0.0).sum(axis=1)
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
        taken = np.vstack([taken, centre + half * np.mgrid[-1.0:1.0:15j, -0.7:0.7:3j].reshape(2, -1).T])


def flight_overview(
    axis: Axes,
    estimate: xr.Dataset,
    reference: xr.Dataset | None = None,
    since: str | None = None,
    until: str | None = None,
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
    until : str, optional
        The last event to mark. The line goes on.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> from matplotlib.figure import Figure
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> validation.figures.flight_overview(Figure().add_subplot(), estimate)
    """
    names = estimate["event"].values.tolist()
    times = dict(zip(names, estimate.event_time.values.tolist(), strict=True))
    for key, event in (("since", since), ("until", until)):
        if event is not None and event not in names:
            raise InputError(f"{key}: the estimate has no event '{event}'. {suggest(event, names)}")
    start, end = times.get(since, -np.inf), times.get(until, np.inf)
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
    rows = np.flatnonzero(np.isfinite(points).all(axis=1) & [start <= time <= end for time in times.values()])
    axis.plot(*points[rows].T, "o", color=VERMILION, markersize=4.5, zorder=5, label="events")
    axis.set(xlabel=x_label, ylabel=y_label, xlim=axis.get_xlim(), ylim=axis.get_ylim())
    if len(rows) and np.isfinite(track).all(axis=1).any():
        _label(axis, [names[row] for row in rows], points[rows], track)
