"""When each segment of the flight began."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from recon.common.uncertain import Uncertain, constant_error
from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.common.times import is_after
from scenarios.config.schema.vehicle import Segment

# A segment's key, and the quantity that must fall to it.
TRIGGERS = {
    "start_dynamic_pressure_pa": "dynamic_pressure",
    "start_deceleration_m_s2": "deceleration",
    "start_mach": "mach",
    "start_speed_m_s": "speed",
    "start_height_m": "altitude",
}
PAST_PEAK = 1.25  # a trigger is armed once its quantity has exceeded this multiple of its level
RATE_BASE = 2.0  # s, assumed: the span over which the quantity's rate of change is measured


@dataclass(frozen=True)
class Event:
    time: float
    sigma: float
    basis: str  # "reported" by the record, "detected" in the data, or "inferred" from the scenario's trigger


def parachute_name(scenario: Scenario) -> str:
    return next((name for name, segment in scenario.sequence().items() if segment.canopy), "parachute")


def _falls_to(time: Array, quantity: Uncertain, level: float, after: float) -> Event | None:
    """When the quantity first falls to `level`. The time's sigma is the quantity's sigma over its rate."""
    values = np.where(np.isfinite(quantity.value), quantity.value, np.inf)
    past_peak = np.fmax.accumulate(quantity.value) > PAST_PEAK * level
    for row in np.flatnonzero((values <= level) & past_peak & (time >= after))[:1]:
        earlier = max(int(np.searchsorted(time, time[row] - RATE_BASE)), 0)
        if earlier == row or not level < values[row - 1] < np.inf:
            return Event(float(time[row]), 0.0, "inferred")
        when = np.interp(level, values[[row, row - 1]], time[[row, row - 1]])
        rate = (values[earlier] - values[row]) / (time[row] - time[earlier])
        return Event(float(when), float(quantity[[row]].sigma[0] / max(abs(rate), 1e-12)), "inferred")
    return None


def inferred(
    segment: Segment, before: Event, time: Array, conditions: Mapping[str, Uncertain]
) -> Event | None:
    """The first of the segment's triggers that the estimated flight meets."""
    found = [
        _falls_to(time, conditions[quantity], getattr(segment, key), before.time)
        for key, quantity in TRIGGERS.items()
        if getattr(segment, key) is not None and quantity in conditions
    ]
    if segment.start_time_s is not None:
        found.append(Event(max(segment.start_time_s, before.time), 0.0, "inferred"))
    if segment.start_delay_s is not None:
        found.append(Event(before.time + segment.start_delay_s, before.sigma, "inferred"))
    return min(
        (event for event in found if event and event.time <= time[-1]), key=lambda e: e.time, default=None
    )


def timeline(
    scenario: Scenario, known: Mapping[str, Event], time: Array, conditions: Mapping[str, Uncertain]
) -> dict[str, Event]:
    """The scenario's segments in order: at their `known` times, or else where their triggers are met."""
    events, before = {}, Event(0.0, 0.0, "reported")
    for name, segment in scenario.sequence().items():
        event = known.get(name) or (
            inferred(segment, before, time, conditions) if math.isfinite(before.time) else None
        )
        before = event or Event(math.inf, 0.0, "inferred")
        if event:
            events[name] = event
    return events


@dataclass(frozen=True)
class Body:
    """The vehicle without its canopy, with a row for each time. Propellant is not counted."""

    mass: Uncertain
    area: Array
    inertia: Array
    centre_of_mass: Array
    drag_coefficient: Array  # NaN while a table holds


def body_at(
    scenario: Scenario, events: Mapping[str, Event], time: Array, energy_lost: Array | float = 1.0
) -> Body:
    """`energy_lost` is the share of the entry's energy that has gone, and so of the mass that ablates."""
    vehicle = scenario.known_vehicle
    mass = np.full(len(time), vehicle.mass_kg)
    keys = ("reference_area_m2", "inertia_kg_m2", "centre_of_mass_m", "drag_coefficient")
    columns = {key: np.repeat([getattr(vehicle, key, np.nan)], len(time), axis=0) for key in keys}
    for name, segment in scenario.sequence().items():
        if name in events:
            after = is_after(time, events[name].time)
            mass -= segment.mass_drop_kg * after
            for key, column in columns.items():
                if getattr(segment, key) is not None:
                    column[after] = getattr(segment, key)
    ablated = (constant_error("ablated mass", vehicle.ablated_sigma) + 1.0) * (
        vehicle.ablated_kg * energy_lost
    )
    return Body(
        constant_error("mass", vehicle.mass_sigma * vehicle.mass_kg) + mass - ablated, *columns.values()
    )
