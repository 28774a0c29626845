"""The figures of the studies."""

from collections.abc import Mapping, Sequence
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from scenarios import InputError
from validation.campaign.verdict import figure_title
from validation.figures.campaign import logarithmic
from validation.figures.style import ALTITUDE, BLUE, SERIES, VERMILION, label
from validation.studies.budget import QUANTITIES, TOGETHER
from validation.studies.papers.catalogue import perform
from validation.studies.papers.experiment import Chart, Experiment
from validation.studies.study import Study

MARKERS = "osD^v<>"
REST = "the rest"


def swept_error(axis: Axes, name: str, study: Study) -> None:
    """Draw an rms error at each value of a sweep, with its confidence interval.

    The values are spaced evenly.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        A `figure` of the study's table, such as "density".
    study : Study
        From `validation.sweep`.

    Examples
    --------
    >>> import validation
    >>> from matplotlib.figure import Figure
    >>> options = {"runs": 2, "methods": "drag", "workers": 1, "progress": False}
    >>> study = validation.sweep("pathfinder", "entry.sigma.radius_km", [1.0, 2.0], **options)
    >>> validation.figures.swept_error(Figure().add_subplot(), "altitude", study)
    """
    values = list(study.curves["value"].values)
    rows = study.table.reset_index().query("figure == @name", local_dict={"name": name})
    methods = study.curves["estimator"].values
    for place, (method, (colour, dash), marker) in enumerate(zip(methods, cycle(SERIES), cycle(MARKERS))):
        own = rows[rows.method == method].set_index("value").reindex(values)
        along = np.arange(len(values)) + 0.06 * (place - 0.5 * (len(methods) - 1))
        axis.plot(along, own.rms, color=colour, linestyle=dash, marker=marker, markersize=4.0, label=method)
        axis.vlines(along, own.rms_low, own.rms_high, color=colour, linewidth=0.9)
    crowded = sum(map(len, values)) > 24
    axis.set_xticks(
        range(len(values)), [value[-16:] for value in values], rotation=45 * crowded, parse_math=False
    )
    axis.set(ylabel=f"Rms {figure_title(name, rows.unit.iloc[0])}", ylim=(0.0, None))
    axis.set_xlabel(study.curves.attrs["key"].rpartition(".")[2], parse_math=False)


def swept_profile(axis: Axes, name: str, study: Study, method: str) -> None:
    """Draw one variable's rms error against altitude, with a line for each value of a sweep.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        A variable of the envelopes, such as "density" or "altitude".
    study : Study
        From `validation.sweep`.
    method : str
        One of the sweep's methods.

    Examples
    --------
    >>> import validation
    >>> from matplotlib.figure import Figure
    >>> options = {"runs": 2, "methods": "drag", "workers": 1, "progress": False}
    >>> study = validation.sweep("pathfinder", "entry.sigma.radius_km", [1.0, 2.0], **options)
    >>> validation.figures.swept_profile(Figure().add_subplot(), "density", study, "drag")
    """
    rms = study.curves[f"{name}_by_altitude"].sel(estimator=method, statistic="rms", bound="value")
    for value, (colour, dash) in zip(rms["value"].values, cycle(SERIES)):
        words = value[-24:].replace("$", r"\$")
        axis.plot(
            rms.sel(value=value),
            1e-3 * rms.altitude,
            color=colour,
            linestyle=dash,
            linewidth=1.2,
            label=words,
        )
    axis.set(xlabel=label(f"rms {name} error", rms.attrs["units"]), ylabel=ALTITUDE)
    if (rms > 0.0).any():
        logarithmic(axis, "x")


def _largest_sources(study: Study) -> list[str]:
    """The same for every panel, so that a source keeps its colour from panel to panel."""
    weight = sum(study.curves[f"{name}_share"].mean("altitude").fillna(0.0) for name in QUANTITIES)
    return list(pd.Series(weight, study.table.index).drop(TOGETHER).nlargest(len(SERIES)).index)


def budget_errors(axis: Axes, name: str, study: Study) -> None:
    """Draw the rms error from each of the largest sources, and from all together, against altitude.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        "density", "temperature" or "position".
    study : Study
        From `validation.budget`.

    Examples
    --------
    >>> import validation
    >>> from matplotlib.figure import Figure
    >>> study = validation.budget("pathfinder", 1, method="drag", workers=1, progress=False)
    >>> validation.figures.budget_errors(Figure().add_subplot(), "density", study)
    """
    rms, height = study.curves[name], 1e-3 * study.curves.altitude
    axis.plot(rms.sel(source=TOGETHER), height, color="0.7", linewidth=3.5, label=TOGETHER)
    for source, (colour, dash) in zip(_largest_sources(study), SERIES, strict=False):
        axis.plot(rms.sel(source=source), height, color=colour, linestyle=dash, linewidth=1.2, label=source)
    axis.set(xlabel=label(f"rms {name} error", rms.attrs["units"]), ylabel=ALTITUDE)
    if (whole := rms.sel(source=TOGETHER)).max() > 0.0:
        axis.set_xlim(0.03 * float(whole.where(whole > 0.0).min()), float(rms.max()))
        logarithmic(axis, "x")


def budget_shares(axis: Axes, name: str, study: Study) -> None:
    """Draw the largest sources' shares of the variance, stacked, against altitude.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        "density", "temperature" or "position".
    study : Study
        From `validation.budget`.

    Examples
    --------
    >>> import validation
    >>> from matplotlib.figure import Figure
    >>> study = validation.budget("pathfinder", 1, method="drag", workers=1, progress=False)
    >>> validation.figures.budget_shares(Figure().add_subplot(), "density", study)
    """
    share, height = study.curves[f"{name}_share"], 1e-3 * study.curves.altitude.values
    left = 0.0 * share.sel(source=TOGETHER).values
    for source, (colour, _) in zip(_largest_sources(study), SERIES, strict=False):
        right = left + share.sel(source=source).values
        axis.fill_betweenx(height, left, right, facecolor=colour, linewidth=0.0, label=source)
        left = right
    axis.fill_betweenx(height, left, 100.0, facecolor="0.92", linewidth=0.0, label=REST)
    axis.set(xlabel=f"Share of the {name}'s variance [%]", ylabel=ALTITUDE, xlim=(0.0, 100.0))


def experiment_chart(axis: Axes, chart: Chart, names: Sequence[str]) -> None:
    """`names` are those of the lines in all of the figure's charts, so that each has a colour of its own."""
    for name, (x, y) in chart.lines.items():
        colour, dash = SERIES[list(names).index(name) % len(SERIES)]
        axis.plot(x, y, color=colour, linestyle=dash, linewidth=1.1, label=name)
    if chart.paper:
        axis.plot(*chart.paper, "ko", markerfacecolor="none", label="the paper")
    if chart.y == ALTITUDE and chart.x.startswith("Change"):  # the top of a profile is all noise
        low = np.concatenate([x[y <= 110.0] for x, y in chart.lines.values()])
        margin = 0.2 * np.ptp(low) + 0.01
        axis.set_xlim(low.min() - margin, low.max() + margin)
    axis.set(xlabel=chart.x, ylabel=chart.y, title=f"{chart.data.capitalize()} data")


def experiment(axis: Axes, name: str, panel: int = 0) -> None:
    """Run one of the papers' experiments, and draw one panel of its figure.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        An experiment, as for `validation.repeat_papers`.
    panel : int
        The panel's number, from 0.

    Examples
    --------
    >>> import validation
    >>> from matplotlib.figure import Figure
    >>> validation.figures.experiment(Figure().add_subplot(), "uniform-drag")
    """
    charts = perform(name)[name].charts
    if not 0 <= panel < len(charts):
        raise InputError(f"panel: {panel} is refused. '{name}' has the panels 0 to {len(charts) - 1}.")
    experiment_chart(axis, charts[panel], list(charts[panel].lines))


def agreements(axis: Axes, experiments: Mapping[str, Experiment]) -> None:
    """For each experiment, how many of its figures agree with the paper's, and how many differ."""
    agree, differ = (
        [sum(own.agrees is wanted for own in found.findings) for found in experiments.values()]
        for wanted in (True, False)
    )
    axis.bar(list(experiments), agree, color=BLUE, label="agree")
    axis.bar(list(experiments), differ, bottom=agree, color=VERMILION, label="differ")
    axis.set_xticks(range(len(experiments)), list(experiments), rotation=30.0, ha="right")
    axis.locator_params(axis="y", integer=True)
    axis.set_ylabel("Figures")
