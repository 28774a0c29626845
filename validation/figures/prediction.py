"""What a campaign predicts of a flight, and where a flight fell in it."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.patches import Ellipse
from matplotlib.ticker import MaxNLocator

from scenarios import InputError
from scenarios.common.errors import suggest
from validation.campaign.placement import Placement
from validation.campaign.results import Campaign
from validation.campaign.statistics.flights import values_of
from validation.campaign.statistics.footprint import Footprint
from validation.figures.campaign import PALE
from validation.figures.style import BLUE, VERMILION, keeping_limits, label
from validation.scoring.consistency.navigation import ellipse
from validation.scoring.flight_figures import figure_words, shown_unit
from validation.scoring.landing import HELD

MOST_BINS = 30


def _flights(source: Campaign | Placement) -> pd.DataFrame:
    return source.flights if isinstance(source, Placement) else source.flown.sample()


def histogram(axis: Axes, name: str, source: Campaign | Placement) -> None:
    """Draw one of the flights' own figures over a campaign's runs, and a placed flight among them.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    name : str
        A column of `Campaign.flights`, such as "peak_deceleration" or "parachute_mach".
    source : Campaign or Placement
        A campaign, or the result of `validation.place`.

    Examples
    --------
    >>> import validation
    >>> from matplotlib.figure import Figure
    >>> campaign = validation.montecarlo("pathfinder", 2, methods="drag", workers=1, progress=False)
    >>> validation.figures.histogram(Figure().add_subplot(), "parachute_mach", campaign)
    """
    if name not in (flights := _flights(source)):
        raise InputError(f"name: the campaign has no figure '{name}'. {suggest(name, flights.columns)}")
    rows = source.table.to_dict("index") if isinstance(source, Placement) else {}
    flight, (factor, unit) = rows.get(name), shown_unit(name)
    values = factor * values_of(flights, name, flight["value"] if flight else None)
    reach = max(0.5 * np.ptp(values), 1e-6 * max(abs(values[0]), 1.0))  # a timer gives every run one value
    span = 0.5 * (values.min() + values.max()) + 1.0001 * reach * np.array([-1.0, 1.0])
    axis.hist(
        values,
        min(round(len(values) ** 0.5) + 1, MOST_BINS),
        range=tuple(span),
        color=PALE,
        ec="w",
        label="runs",
    )
    if flight:
        value, sigma = factor * flight["value"], factor * flight["sigma"]
        axis.axvline(value, color=VERMILION, linewidth=1.8, label="the flight")
        axis.update_datalim([(value, 0.0)])
        axis.autoscale_view()
        with keeping_limits(axis):
            axis.axvspan(
                value - sigma, value + sigma, color=VERMILION, alpha=0.15, lw=0.0, label="its 1 sigma"
            )
        axis.set_title(f"percentile {flight['percentile']:.0f}", fontsize="medium")
    axis.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    axis.locator_params(axis="x", nbins=4)
    axis.set(xlabel=label(figure_words(name), unit), ylabel="Runs")


def footprint(axis: Axes, source: Campaign | Placement) -> None:
    """Draw where a campaign's flights truly landed, their 99 % ellipse, and a placed flight's landing.

    Parameters
    ----------
    axis : matplotlib.axes.Axes
        Where to draw.
    source : Campaign or Placement
        A campaign, or the result of `validation.place`.

    Examples
    --------
    >>> import validation
    >>> from matplotlib.figure import Figure
    >>> campaign = validation.montecarlo("pathfinder", 2, methods="drag", workers=1, progress=False)
    >>> validation.figures.footprint(Figure().add_subplot(), campaign)
    """
    campaign = source.campaign if isinstance(source, Placement) else source
    if (found := Footprint.of(_flights(source), campaign.plan.flown)) is None:
        cause = campaign.flown.lack(campaign.done) or "None of its flights reached the ground."
        raise InputError(f"The campaign has no footprint. {cause}")
    axis.plot(*1e-3 * found.points.T[::-1], ".", color=BLUE, markersize=4.0, mew=0.0, label="landings")
    if (covariance := found.covariance) is not None:
        major, minor, azimuth = ellipse(1e-6 * covariance, HELD)
        outline = Ellipse((0, 0), 2.0 * major, 2.0 * minor, angle=90.0 - azimuth, ec="0.3", fill=False)
        axis.add_patch(outline).set_label(f"{100.0 * HELD:g} % ellipse")
    if isinstance(source, Placement) and (offset := source.landing) is not None:
        axis.plot(*1e-3 * offset[::-1], "*", color=VERMILION, markersize=12, label="its landing")
    axis.set(xlabel="East of the centre [km]", ylabel="North of the centre [km]")
    axis.set_aspect("equal", "datalim")
    axis.autoscale_view()
