"""The derived variables at each event, from the estimate's own time histories."""

import numpy as np
import xarray as xr

from recon.common.timeline import parachute_name
from recon.common.variables import Variables, with_sigma
from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.datasets.variables import DERIVED, WRAPPING, in_its_range

REACH = 0.5  # s by which an event may lie outside a history, and over which its rate is taken
ANY_ANGLE = 360.0 / 12.0**0.5  # degrees: the sigma of one that could be anything


def _at_events(estimate: xr.Dataset, name: str) -> tuple[Array, Array]:
    """The sigmas include that of the event's time."""
    values = estimate.variables
    known = np.isfinite(values[name].values)
    time, value, sigma = (values[key].values[known] for key in ("time", name, f"{name}_sigma"))
    when, when_sigma = values["event_time"].values, values["event_time_sigma"].values
    if not len(time):
        return when * np.nan, when * np.nan
    value = np.unwrap(value, period=360.0) if name in WRAPPING else value
    found, before = (np.interp(when - lead, time, value) for lead in (0.0, REACH))
    sigma = np.hypot(np.interp(when, time, sigma), (found - before) / REACH * when_sigma)
    outside = np.where(np.abs(when[:, None] - time).min(axis=1) > 2.0 * REACH, np.nan, 0.0)
    return in_its_range(name, found) + outside, sigma.clip(
        0.0, ANY_ANGLE if name in WRAPPING else None
    ) + outside


def _hold_heat_load(scenario: Scenario, estimate: xr.Dataset) -> None:
    """It ends at the mortar, if the measured air reaches that."""
    values = estimate.variables
    known = np.flatnonzero(np.isfinite(values["heat_load"].values))
    mortar = values["event_time"].values[values["event"].values == parachute_name(scenario)]
    if len(known) and len(mortar) and mortar[0] - values["time"].values[known[-1]] < 20.0 * REACH:
        for name in ("heat_load", "heat_load_sigma"):
            values[name].values[known[-1] :] = values[name].values[known[-1]]


def with_derived_at_events(scenario: Scenario, estimate: xr.Dataset) -> xr.Dataset:
    _hold_heat_load(scenario, estimate)
    variables: Variables = {}
    for name, (units, long_name, _) in DERIVED.items():
        at_events = _at_events(estimate, name)
        variables |= with_sigma(f"event_{name}", "event", units, f"{long_name}, at each event", *at_events)
    return estimate.assign(variables)
