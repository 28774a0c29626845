"""The scenario's segments as the phases of a modelled descent, and the errors of that model."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon.common.capsule import CONTINUUM, Capsule
from recon.common.timeline import TRIGGERS, Event
from recon.descent.modelled.motion import GRAVITY_TURN, MACH, PHASE, RETRO
from recon.descent.parachute import BODY_SIGMA
from scenarios.models.aero.table import AXIAL, coefficient, load_table

# Assumed, and relative: flight software follows its own radar and targets, and an engine has its scatter.
TRIGGER_SIGMA = 0.05
ENGINE_SIGMAS = {"retro": {"thrust": 0.02}, "gravity_turn": {"final_height": 0.3, "final_speed": 0.1}}


class Change(NamedTuple):
    """One sigma of an error of the phases: of the logarithm of a field, or of the time `at`."""

    field: str
    rows: list[int]
    size: float


def phases_of(capsule: Capsule, started: Mapping[str, Event]) -> NDArray[Any]:
    """The entry, each segment, and the landed one. A segment in `started` starts at that time."""
    scenario, vehicle = capsule.scenario, capsule.scenario.known_vehicle
    phases = np.zeros(len(scenario.segments) + 2, PHASE)
    phases["at"], phases["delay"], phases["levels"], phases["inflation"] = np.inf, np.inf, -np.inf, 1.0
    phases["levels"][-1, -1], phases["mass"][0] = 0.0, vehicle.mass_kg - vehicle.ablated_kg
    area, drag = vehicle.reference_area_m2, coefficient(capsule.table, AXIAL, MACH, CONTINUUM, 0.0)
    phases["body"][0] = area * drag
    for number, (name, segment) in enumerate(scenario.sequence().items(), 1):
        phase, before = phases[number], phases[number - 1]
        if name in started:
            phase["at"] = started[name].time
        else:
            phase["at"], phase["delay"] = (
                np.inf if own is None else own for own in (segment.start_time_s, segment.start_delay_s)
            )
            phase["levels"] = [getattr(segment, key) or -np.inf for key in TRIGGERS]
        area = segment.reference_area_m2 or area
        if segment.table:
            table = load_table(scenario.aerodynamics.model_copy(update={"table": segment.table}))
            drag = coefficient(table, AXIAL, MACH, CONTINUUM, 0.0)
        drag = drag if segment.drag_coefficient is None else np.full(len(MACH), segment.drag_coefficient)
        phase["mass"], phase["body"] = before["mass"] - segment.mass_drop_kg, area * drag
        if canopy := segment.canopy:
            swinging = 1.0 - (1.0 - canopy.normal_slope) * math.sin(math.radians(canopy.swing_deg)) ** 2
            phase["canopy"] = canopy.drag_coefficient * canopy.area * swinging * canopy.factor(MACH)
            phase["deployed"] = number
            phase["inflation"] = canopy.delay_s, canopy.inflation_s, canopy.inflation_exponent
        elif not segment.release_canopy:
            for field in ("canopy", "deployed", "inflation"):
                phase[field] = before[field]
        if (engine := segment.engine) and engine.kind == "retro":
            phase["engine"], phase["thrust"] = RETRO, engine.thrust_n
            phase["flow"] = engine.thrust_n / engine.exhaust_speed_m_s
        elif engine:
            phase["engine"] = GRAVITY_TURN
            phase["final_speed"], phase["final_height"] = engine.final_speed_m_s, engine.final_height_m
    return phases


def changes_of(
    capsule: Capsule, phases: NDArray[Any], started: Mapping[str, Event], first: int
) -> Iterator[Change]:
    """The errors of the phases from `first` on."""
    scenario, every = capsule.scenario, list(range(len(phases)))
    yield Change("body", every, BODY_SIGMA)
    yield Change("mass", every, scenario.known_vehicle.mass_sigma)
    for number, (name, segment) in enumerate(scenario.sequence().items(), 1):
        if segment.canopy:
            yield Change(
                "canopy", np.flatnonzero(phases["deployed"] == number).tolist(), segment.canopy.drag_sigma
            )
        if number > first and name in started:
            yield Change("at", [number], started[name].sigma)
        elif number > first and np.isfinite(phases["levels"][number]).any():
            yield Change("levels", [number], TRIGGER_SIGMA)
        if number >= first and segment.engine:
            errors = ENGINE_SIGMAS[segment.engine.kind]
            yield from (Change(field, [number], sigma) for field, sigma in errors.items())


def changed(phases: NDArray[Any], changes: list[Change], amounts: NDArray[np.float64]) -> NDArray[Any]:
    """With so many sigmas of each change."""
    phases = phases.copy()
    for (field, rows, size), amount in zip(changes, amounts.tolist(), strict=True):
        if amount and field == "at":
            phases[field][rows] += size * amount
        elif amount:
            phases[field][rows] *= math.exp(size * amount)
    return phases
