"""Was the flight as predicted? A flight's reconstructed figures among those of a campaign's n truths.

    percentile = 100 (runs below the flight + half of those equal to it) / n
    deviations = (flight - mean) / sqrt(deviation of the runs ^ 2 + sigma of the flight ^ 2)

The predicted range runs from the k-th least run to the k-th greatest, with k = max(1, floor((n + 1) / 200)).
One more flight of the same distribution, whatever that is, falls outside it with the chance 2 k / (n + 1):
1 % or less from 199 runs on. A figure is *outside* if it is beyond that range by more than two of its sigmas.
"""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from scenarios import InputError, Scenario
from scenarios.common.constants import Array
from scenarios.config.loading import loads
from validation.campaign.results import Campaign
from validation.campaign.statistics.flights import frame_of, spread_of, values_of
from validation.campaign.statistics.footprint import Footprint
from validation.common.words import amount, listed
from validation.scoring.errors import over_sigma, require
from validation.scoring.flight_figures import (
    LATITUDE,
    LONGITUDE,
    Reconstructed,
    figure_words,
    parts_of,
    reconstructed_figures,
)

TAIL = 200  # one run in this many lies beyond each end of the predicted range
MARGIN = 2.0  # of the flight's sigmas
EQUAL = 1e-9  # relative: a timer gives every run one time, but for rounding
SAME_PLANET = 0.02  # relative difference of the gravitational parameters
SAME_START = 1.0  # km between the radii at which two scenarios start their clocks


@dataclass(frozen=True, eq=False)
class Placement:
    """A flight among the runs of a campaign, from `place`.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each figure that both have. The flight's `value`, `sigma` and `basis`; its `percentile`,
        and `percentile_low` and `percentile_high` at one sigma less and more; its `deviations` from the
        runs' `mean`; the predicted range from `low` to `high`, and whether it is `outside` that.
    flights : pandas.DataFrame
        The campaign's `flights`.
    notes : list of str
        What could not be placed, and what to bear in mind.
    """

    table: pd.DataFrame = field(repr=False)
    flights: pd.DataFrame = field(repr=False)
    notes: list[str]
    campaign: Campaign
    estimate: xr.Dataset = field(repr=False)
    footprint: Footprint | None = field(repr=False)

    @property
    def landing(self) -> Array | None:
        """The flight's landing point, north and east of the footprint's centre in m, if both have one."""
        if self.footprint is None or LATITUDE not in self.table.index:
            return None
        return self.footprint.offset(*self.table["value"][[LATITUDE, LONGITUDE]])


def _percentile(values: Array, value: float) -> float:
    equal = np.abs(values - value) <= EQUAL * max(abs(value), 1.0)
    return 100.0 * float(np.mean(np.where(equal, 0.5, values < value))) if math.isfinite(value) else math.nan


def placed(figure: str, flight: Reconstructed, values: Array) -> dict[str, Any]:
    """One row of the table."""
    (value, sigma, _), spread = flight, spread_of(figure, values)
    rank, known = max(1, (len(values) + 1) // TAIL), float(np.nan_to_num(sigma))
    low, high = np.sort(values)[[rank - 1, -rank]].tolist()
    rounding = EQUAL * max(abs(value), 1.0)
    offset = value - spread["mean"] if abs(value - spread["mean"]) > rounding else 0.0
    return spread | {
        **flight._asdict(),
        "percentile": _percentile(values, value),
        "percentile_low": _percentile(values, value - sigma),
        "percentile_high": _percentile(values, value + sigma),
        "deviations": float(over_sigma(np.array(offset), np.hypot(spread["deviation"], known))),
        "low": low,
        "high": high,
        "chance": 2.0 * rank / (len(values) + 1),
        "outside": max(low - value, value - high) > MARGIN * known + rounding,
    }


def _notes(campaign: Campaign, scenario: Scenario, unplaced: list[str], lift: float) -> list[str]:
    flown, kept = campaign.plan.flown, campaign.flown
    notes = [f"Not every run of the campaign counts. {lack}"] if (lack := kept.lack(campaign.done)) else []
    if not campaign.finished:
        notes.append(f"The campaign is unfinished: {campaign.done} of {campaign.requested} runs are in.")
    if failed := campaign.done - kept.count - kept.unrecorded:
        notes.append(f"{failed} of {campaign.done} runs gave no flight, so the spread may be too narrow.")
    if scenario.name != flown.name:
        notes.append(
            f"The estimate is of the scenario '{scenario.name}', and the campaign of '{flown.name}'."
        )
    if abs(scenario.entry.radius_km - flown.entry.radius_km) > SAME_START:
        notes.append(
            f"The estimate counts time from a radius of {scenario.entry.radius_km:g} km, and the campaign "
            f"from {flown.entry.radius_km:g} km. That shifts the whole timeline."
        )
    if lift:
        notes.append(
            f"The flight's altitudes are moved by {amount(lift, 'm', signed=True)}, to count from the "
            "campaign's site."
        )
    if unplaced:
        notes.append(f"The estimate does not give the {listed([figure_words(name) for name in unplaced])}.")
    return notes


def place(campaign: Campaign, estimate: xr.Dataset) -> Placement:
    """Place a flight's reconstructed figures among the true ones of a campaign's runs.

    The figures are the peak load, the state at the parachute, the timeline and the landing point.

    Parameters
    ----------
    campaign : Campaign
        The prediction, from `montecarlo` or `load_campaign`. Its methods do not matter.
    estimate : xarray.Dataset
        From `recon.reconstruct`.

    Returns
    -------
    Placement
        Each figure's percentile among the runs.

    Raises
    ------
    InputError
        If the campaign has no such figures, as one of release 0.1.0 has none, or is of another planet.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> campaign = validation.montecarlo("pathfinder", 2, methods="drag", workers=1, progress=False)
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> validation.place(campaign, estimate).table.loc["peak_deceleration", ["unit", "basis"]].tolist()
    ['m/s2', 'measured']
    """
    if not isinstance(campaign, Campaign) or not isinstance(estimate, xr.Dataset):
        raise InputError("place: give a campaign from load_campaign or montecarlo, and then an estimate.")
    require(estimate, "estimate", ("event", "event_time", "event_basis", "latitude", "longitude"))
    scenario, flown = (
        loads(estimate.attrs.get("scenario", ""), "the estimate's scenario"),
        campaign.plan.flown,
    )
    if not campaign.flown.count:
        cause = (
            campaign.flown.lack(campaign.done) or "It has no flight yet. Run it, or see why its runs fail."
        )
        raise InputError(f"The campaign of {flown.name} predicts nothing. {cause}")
    if not math.isclose(scenario.planet.gm_m3_s2, flown.planet.gm_m3_s2, rel_tol=SAME_PLANET):
        raise InputError(
            f"The estimate of {scenario.name} and the campaign of {flown.name} are on different planets. "
            "Give the campaign that predicted this flight."
        )
    flights = frame_of(dict(campaign.true_figures()), list(campaign.flown.names))
    own = reconstructed_figures(estimate, scenario)
    lift, rows = 1e3 * (scenario.site.radius_km - flown.site.radius_km), {}
    for name in (name for name in flights.columns if name in own):
        flight = own[name]._replace(value=own[name].value + lift * (parts_of(name)[1] == "altitude"))
        rows[name] = placed(name, flight, values_of(flights, name, flight.value))
    if not rows:
        raise InputError(
            f"The estimate of {scenario.name} has none of the figures of the campaign of {flown.name}. Check "
            "that both are of one mission, and that the record reaches an event."
        )
    notes = _notes(campaign, scenario, [name for name in flights.columns if name not in own], lift)
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("figure")
    return Placement(table, flights, notes, campaign, estimate, Footprint.of(flights, flown))
