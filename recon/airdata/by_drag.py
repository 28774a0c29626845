"""The atmosphere from the drag, for as long as the capsule's aerodynamic table holds."""

import numpy as np

from recon.airdata.drag_density import DensityIteration, measurable
from recon.airdata.flow import Flow, Solution, trigger_conditions
from recon.airdata.ratios import ratios_along
from recon.airdata.result import Result, without_air
from recon.common.timeline import parachute_name, timeline
from recon.common.uncertain import Uncertain
from recon.conditioning.record import ConditionedRecord
from scenarios.common.times import count_until

OVERDUE = 0.7  # a parachute is overdue once the speed falls to this fraction of that at its trigger


def _solve_by_drag(
    conditioned: ConditionedRecord, flow: Flow, deceleration: Uncertain, end: float, *, ratios: bool
) -> Solution:
    rows = measurable(deceleration[: count_until(flow.time, end)], "deceleration")
    flow, deceleration, solver = flow[rows], deceleration[rows], None
    if ratios:
        solver = ratios_along(conditioned.capsule, conditioned.imu, flow, deceleration)
    return DensityIteration(conditioned.capsule, flow, deceleration, conditioned.known, solver).solve(rows)


def _capsule_alone_until(
    conditioned: ConditionedRecord, flow: Flow, deceleration: Uncertain, solution: Solution
) -> tuple[float, str] | None:
    """When and why the capsule's table stopped applying, if the scenario says so and no mortar marks it."""
    flow = flow[solution.rows]
    conditions = trigger_conditions(flow, deceleration[solution.rows], solution.air)
    segments, speed = conditioned.scenario.sequence(), conditions["speed"].value
    for name, event in timeline(conditioned.scenario, conditioned.known, flow.time, conditions).items():
        segment = segments[name]
        if name == parachute_name(conditioned.scenario):
            if conditioned.imu.mortar or speed[-1] > OVERDUE * np.interp(event.time, flow.time, speed):
                return None
            return (
                event.time,
                "No parachute shows in the record, though the flight goes well past its trigger",
            )
        if segment.table or segment.drag_coefficient is not None or segment.engine:
            return event.time, f"The capsule's table does not hold in the segment '{name}'"
    return None


def air_by_drag(
    conditioned: ConditionedRecord, flow: Flow, deceleration: Uncertain, *, ratios: bool
) -> Result:
    if not conditioned.scenario.is_entry:
        return without_air(flow, deceleration)
    solution = _solve_by_drag(conditioned, flow, deceleration, conditioned.imu.entry_end, ratios=ratios)
    if cut := _capsule_alone_until(conditioned, flow, deceleration, solution):
        conditioned.notes.warn(f"{cut[1]}. The measured atmosphere ends there, at {cut[0]:.1f} s.")
        solution = _solve_by_drag(conditioned, flow, deceleration, cut[0], ratios=ratios)
    return Result(flow, deceleration, solution)
