"""The descent analysis that follows every method: the extrapolated atmosphere, the events and the canopy."""

from dataclasses import dataclass

import numpy as np

from recon.airdata.flow import Air, Flow, Solution, air_from, magnitude
from recon.common.timeline import Event, parachute_name
from recon.common.uncertain import Uncertain, joined
from recon.common.variables import Variables, described, with_sigma
from recon.conditioning.record import ConditionedRecord
from recon.descent import parachute
from recon.descent.atmosphere import Layer, exponential, isothermal, lowest_air
from recon.descent.events import flight_events, peak_deceleration
from recon.descent.wind import CanopyWind, canopy_wind
from scenarios.datasets.variables import GAS

PAST_PEAK = 1.0  # s that a record must go on, to show that its greatest deceleration is a peak
EVENT_QUANTITIES = {
    "altitude": ("m", "height above the site's radius"),
    "speed": ("m/s", "planet-relative speed"),
    "deceleration": ("m/s2", "axial deceleration"),
    "mach": ("1", "Mach number"),
    "dynamic_pressure": ("Pa", "dynamic pressure"),
}


@dataclass(frozen=True)
class Descent:
    rows: slice  # the nodes below the measured atmosphere
    air: Air | None  # extrapolated, on those nodes
    events: dict[str, Event]
    variables: Variables
    layer: Layer | None  # the extrapolated atmosphere
    wind: CanopyWind | None
    ground: Uncertain  # the altitude of the landing point


def _layer_variables(layers: dict[str, Layer]) -> Variables:
    variables = {}
    for model, layer in layers.items():
        above = layer.altitude >= 0.0
        variables["descent_altitude"] = described(
            "descent_altitude", layer.altitude[above], "m", "height above the site's radius"
        )
        for name, units in zip(GAS, ("kg/m3", "Pa", "K"), strict=True):
            quantity, long_name = getattr(layer, name), f"{name}, extrapolated: {layer.basis}"
            variables |= with_sigma(
                f"{model}_{name}",
                "descent_altitude",
                units,
                long_name,
                quantity.value[above],
                quantity.sigma[above],
            )
    return variables


def _event_variables(
    events: dict[str, Event], flow: Flow, conditions: dict[str, Uncertain], entry_end: float
) -> Variables:
    """The state at each event, as in Dutta's Table 2. The sigmas include that of the event's time."""
    times, time_sigma = np.array([[event.time, event.sigma] for event in events.values()]).T
    variables = {
        "event_time_sigma": described("event", time_sigma, "s", "1 sigma of each event's time"),
        "event_basis": described(
            "event", np.array([e.basis for e in events.values()], dtype=str), None, "how each event was found"
        ),
    }
    outside = np.where(times > flow.time[-1] + 0.25, np.nan, 0.0)
    for name, (units, long_name) in EVENT_QUANTITIES.items():
        quantity = conditions[name]
        # A force jumps at an event. The table has its value just before.
        jumps = np.array(
            [name == "deceleration" and key not in ("entry", "peak_deceleration") for key in events]
        )
        when = np.where(jumps, np.where(np.abs(times - entry_end) < 0.5, entry_end, times - 0.4), times)
        value, before = (np.interp(when - lead, flow.time, quantity.value) for lead in (0.0, 1.0))
        sigma = np.hypot(
            np.interp(when, flow.time, quantity.sigma), np.nan_to_num(value - before) * time_sigma
        )
        variables |= with_sigma(
            f"event_{name}", "event", units, f"{long_name} at each event", value + outside, sigma + outside
        )
    return variables


def _canopy_variables(
    conditioned: ConditionedRecord,
    flow: Flow,
    deceleration: Uncertain,
    rows: slice,
    air: Air,
    events: dict[str, Event],
) -> Variables:
    scenario, time = conditioned.scenario, flow.time[rows]
    canopy = parachute.first_canopy(scenario)
    variables: Variables = {}
    full = np.flatnonzero(parachute.under_canopy(scenario, events, time))
    if canopy is None:
        return {}
    if len(full) > 1:
        own = slice(full[0], full[-1] + 1)
        coefficient = parachute.canopy_drag(
            conditioned.capsule,
            events,
            time[own],
            deceleration[rows][own],
            air.dynamic_pressure[own],
            air.mach.value[own],
        )
        nodes = slice(rows.start + own.start, rows.start + own.stop)
        variables |= parachute.drag_variables(time[own], coefficient, nodes, len(flow.time))
    kick = scenario.segments[parachute_name(scenario)].kick_s
    if inflation := parachute.fit_inflation(canopy, conditioned.imu, time, air, kick):
        variables |= with_sigma(
            "inflation_start", (), "s", "time at which inflation starts", *inflation.start
        )
        variables |= with_sigma(
            "inflation_duration", (), "s", "time from then to full inflation", *inflation.duration
        )
    return variables


def _conditions(flow: Flow, deceleration: Uncertain, parts: list[tuple[slice, Air]]) -> dict[str, Uncertain]:
    speed = magnitude(flow.path.velocity)
    return {"altitude": flow.altitude, "speed": speed, "deceleration": deceleration} | {
        name: joined([(rows, getattr(air, name)) for rows, air in parts], len(flow.time))
        for name in ("mach", "dynamic_pressure")
    }


def _air_along(conditioned: ConditionedRecord, flow: Flow, layer: Layer, drag_until: float) -> Air:
    airspeed = parachute.descent_airspeed(conditioned.field, flow, drag_until)
    return air_from(conditioned.scenario, *layer.along(flow.altitude), airspeed, flow.altitude)


def analyse_descent(
    conditioned: ConditionedRecord, flow: Flow, deceleration: Uncertain, solution: Solution
) -> Descent:
    scenario, count = conditioned.scenario, len(flow.time)
    rows, air, layers = slice(solution.rows.stop, count), None, {}
    if lowest := lowest_air(scenario, flow[solution.rows], solution.air, float(flow.altitude.value.min())):
        layers = {
            "exponential": exponential(lowest, conditioned.surface),
            "isothermal": isothermal(lowest),
        }
    variables, measured = _layer_variables(layers), [(solution.rows, solution.air)]
    layer = layers.get(scenario.reconstruction.descent_atmosphere)

    # Find the events with the airspeed of a descent by drag alone. Then redo it from where that ends.
    if layer and count - rows.start > 1:
        air = _air_along(conditioned, flow[rows], layer, np.inf)
    conditions = _conditions(flow, deceleration, measured + ([(rows, air)] if air else []))
    events = flight_events(scenario, conditioned.imu, conditioned.known, flow.time, conditions)
    if layer and air and np.isfinite(drag_until := parachute.drag_alone_until(scenario, events)):
        air = _air_along(conditioned, flow[rows], layer, drag_until)
        conditions = _conditions(flow, deceleration, [*measured, (rows, air)])
    if air:
        variables |= _canopy_variables(conditioned, flow, deceleration, rows, air, events)
    peak = peak_deceleration(flow.time, deceleration, conditioned.imu.entry_end)
    if peak.time < min(flow.time[-1], conditioned.imu.entry_end) - PAST_PEAK:
        events["peak_deceleration"] = peak
    else:
        conditioned.notes.warn(
            f"The record ends at {flow.time[-1]:.1f} s, before the deceleration has passed its peak. If the "
            "flight went on, the file is cut short."
        )
    events = dict(sorted(events.items(), key=lambda item: item[1].time))
    variables |= _event_variables(events, flow, conditions, conditioned.imu.entry_end)
    return Descent(
        rows,
        air,
        events,
        variables,
        layer,
        canopy_wind(conditioned, flow.path, events),
        conditioned.surface.altitude,
    )
