"""Each method: a trajectory stage, and then an air-data stage."""

from dataclasses import dataclass, field

import numpy as np

from recon.airdata.coefficients import coefficient_variables
from recon.airdata.drag_density import DragProblem, measurable
from recon.airdata.flow import Flow, Solution, flow_along, trigger_conditions
from recon.airdata.ports.solution import solve_by_pressure
from recon.airdata.ports.variables import port_variables
from recon.airdata.ratios import ratios_along
from recon.airdata.sensed import axial_deceleration
from recon.problem import Problem
from recon.timeline import parachute_name, timeline
from recon.trajectory.drag import drag_trajectory
from recon.trajectory.inertial import inertial_trajectory
from recon.trajectory.lift import lift_warning, measured_lift
from recon.trajectory.motion import Trajectory
from recon.uncertain import Uncertain
from recon.variables import Variables

OVERDUE = 0.7  # a parachute was missed if the speed falls to this share of that at its trigger


@dataclass(frozen=True)
class Result:
    flow: Flow
    deceleration: Uncertain
    solution: Solution
    variables: Variables = field(default_factory=dict)  # that only this method has


def _solve_by_drag(
    problem: Problem, flow: Flow, deceleration: Uncertain, end: float, *, ratios: bool
) -> Solution:
    rows = measurable(deceleration[: int(np.searchsorted(flow.time, end + 1e-9))], "deceleration")
    flow, deceleration, solver = flow[rows], deceleration[rows], None
    if ratios:
        solver = ratios_along(problem.capsule, problem.imu, flow, deceleration)
    return DragProblem(problem.capsule, flow, deceleration, problem.known, solver).solve(rows)


def _capsule_alone_until(
    problem: Problem, flow: Flow, deceleration: Uncertain, solution: Solution
) -> tuple[float, str] | None:
    """When and why the capsule's table stopped applying, if the scenario says so and no mortar marks it."""
    flow = flow[solution.rows]
    conditions = trigger_conditions(flow, deceleration[solution.rows], solution.air)
    segments, speed = problem.scenario.sequence(), conditions["speed"].value
    for name, event in timeline(problem.scenario, problem.known, flow.time, conditions).items():
        segment = segments[name]
        if name == parachute_name(problem.scenario):
            if problem.imu.mortar or speed[-1] > OVERDUE * np.interp(event.time, flow.time, speed):
                return None
            return (
                event.time,
                "No parachute shows in the record, though the flight goes well past its trigger",
            )
        if segment.table or segment.drag_coefficient is not None or segment.engine:
            return event.time, f"The capsule's table does not hold in the segment '{name}'"
    return None


def air_by_drag(problem: Problem, flow: Flow, deceleration: Uncertain, *, ratios: bool) -> Result:
    solution = _solve_by_drag(problem, flow, deceleration, problem.imu.entry_end, ratios=ratios)
    if cut := _capsule_alone_until(problem, flow, deceleration, solution):
        problem.notes.append(f"{cut[1]}. The measured atmosphere ends there, at {cut[0]:.1f} s.")
        solution = _solve_by_drag(problem, flow, deceleration, cut[0], ratios=ratios)
    return Result(flow, deceleration, solution)


def _by_drag(problem: Problem, path: Trajectory, *, ratios: bool) -> Result:
    flow = flow_along(problem.scenario, path)
    return air_by_drag(problem, flow, axial_deceleration(problem.imu, problem.capsule, flow), ratios=ratios)


def without_lift(problem: Problem, *, ratios: bool) -> Result:
    parts = problem.field, problem.start, problem.imu
    grid, capsule = problem.grid(attitude=False), problem.capsule
    lift = measured_lift(*parts, capsule)
    problem.notes.extend(lift_warning(problem.start, lift, "ratios" if ratios else "drag"))
    result = _by_drag(problem, drag_trajectory(*parts, grid, capsule, None, lift), ratios=ratios)
    if result.solution.angles is None:
        return result
    rows = result.solution.rows
    alpha = result.solution.angles.total_or(capsule.assumed_alpha(result.flow.airspeed.value[rows]))
    alpha = alpha[np.clip(np.arange(len(grid.time)), rows.start, rows.stop - 1) - rows.start]
    return _by_drag(problem, drag_trajectory(*parts, grid, capsule, alpha, lift), ratios=True)


def _inertial(problem: Problem) -> Trajectory:
    return inertial_trajectory(problem.field, problem.start, problem.imu, problem.grid(attitude=True))


def with_attitude(problem: Problem, *, ratios: bool) -> Result:
    return _by_drag(problem, _inertial(problem), ratios=ratios)


def with_ports(problem: Problem) -> Result:
    flow = flow_along(problem.scenario, _inertial(problem))
    deceleration = axial_deceleration(problem.imu, problem.capsule, flow)
    result = solve_by_pressure(problem, flow, deceleration.value)
    variables = port_variables(result, len(flow.time)) | coefficient_variables(
        problem, flow, deceleration, result.solution
    )
    return Result(flow, deceleration, result.solution, variables)
