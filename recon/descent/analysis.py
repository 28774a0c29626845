"""The descent analysis that follows every method: the extrapolated atmosphere, the events and the canopy."""

from dataclasses import dataclass

import numpy as np

from recon.airdata.flow import Air, Flow, Solution, magnitude
from recon.airdata.result import Result
from recon.common.timeline import Event, parachute_name
from recon.common.uncertain import Uncertain, joined
from recon.common.variables import Variables, described, with_sigma
from recon.conditioning.record import ConditionedRecord
from recon.conditioning.signals.samples import runs
from recon.descent import parachute
from recon.descent.air import DescentAir, air_along
from recon.descent.atmosphere import Layer, exponential, isothermal, lowest_air
from recon.descent.events import climb_events, flight_events, peak_deceleration
from recon.descent.wind import CanopyWind, canopy_wind
from scenarios.common.constants import Mask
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
    rows: slice  # the nodes below the atmosphere that the entry measured
    air: Air | None  # on those nodes
    events: dict[str, Event]
    variables: Variables
    layer: Layer | None  # the extrapolated atmosphere
    wind: CanopyWind | None
    ground: Uncertain  # the altitude of the landing point
    extrapolated: Mask  # of those nodes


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
            [name == "deceleration" and key not in ("entry", "peak_deceleration", "apogee") for key in events]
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
    start, stop = runs(
        parachute.under_canopy(scenario, events, time) & np.isfinite(air.dynamic_pressure.value)
    )
    if canopy is None:
        return {}
    if (stop - start).max(initial=0) > 1:
        own = slice(start[(longest := np.argmax(stop - start))], stop[longest])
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


def _layers(conditioned: ConditionedRecord, flow: Flow, solution: Solution) -> dict[str, Layer]:
    scenario, lowest_flown = conditioned.scenario, float(flow.altitude.value.min())
    if scenario.is_entry and (
        lowest := lowest_air(scenario, flow[solution.rows], solution.air, lowest_flown)
    ):
        return {"exponential": exponential(lowest, conditioned.surface), "isothermal": isothermal(lowest)}
    return {}


def _landmarks(conditioned: ConditionedRecord, flow: Flow, deceleration: Uncertain) -> dict[str, Event]:
    """The events that are no segment's start."""
    if not conditioned.scenario.is_entry:
        return climb_events(flow.time, flow.altitude, conditioned.rest)
    peak = peak_deceleration(flow.time, deceleration, conditioned.imu.entry_end)
    if peak.time < min(flow.time[-1], conditioned.imu.entry_end) - PAST_PEAK:
        return {"peak_deceleration": peak}
    conditioned.notes.warn(
        f"The record ends at {flow.time[-1]:.1f} s, before the deceleration has passed its peak. If the "
        "flight went on, the file is cut short."
    )
    return {}


def analyse_descent(conditioned: ConditionedRecord, result: Result) -> Descent:
    scenario, flow, deceleration, solution = (
        conditioned.scenario,
        result.flow,
        result.deceleration,
        result.solution,
    )
    rows, layers = slice(solution.rows.stop, len(flow.time)), _layers(conditioned, flow, solution)
    variables, layer = _layer_variables(layers), layers.get(scenario.reconstruction.descent_atmosphere)

    def along(drag_until: float) -> tuple[DescentAir | None, dict[str, Uncertain]]:
        found = air_along(conditioned, flow[rows], layer, drag_until, result.doubts)
        parts = [(solution.rows, solution.air), *([(rows, found.air)] if found else [])]
        return found, _conditions(flow, deceleration, parts)

    # Find the events with the airspeed of a descent by drag alone. Then redo it from where that ends.
    found, conditions = along(np.inf)
    events = flight_events(scenario, conditioned.imu, conditioned.known, flow.time, conditions)
    if found and np.isfinite(drag_until := parachute.drag_alone_until(scenario, events)):
        found, conditions = along(drag_until)
    if found:
        variables |= _canopy_variables(conditioned, flow, deceleration, rows, found.air, events)
    events = dict(
        sorted((_landmarks(conditioned, flow, deceleration) | events).items(), key=lambda item: item[1].time)
    )
    entry_end = conditioned.imu.entry_end if scenario.is_entry else np.inf
    variables |= _event_variables(events, flow, conditions, entry_end)
    wind = canopy_wind(conditioned, flow.path, events)
    air, extrapolated = found or (None, np.zeros(rows.stop - rows.start, dtype=bool))
    return Descent(rows, air, events, variables, layer, wind, conditioned.surface.altitude, extrapolated)
