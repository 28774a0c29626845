"""The methods. Each is a trajectory stage followed by an air-data stage."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from recon.airdata.drag_density import DragProblem, Solution, measurable
from recon.airdata.flow import Flow, flow_along, magnitude
from recon.airdata.ratios import Ratios, sensed_table
from recon.airdata.sensed import axial_deceleration, lateral_force
from recon.problem import Problem
from recon.timeline import parachute_name, timeline
from recon.trajectory.drag import drag_trajectory
from recon.trajectory.inertial import inertial_trajectory
from recon.trajectory.lift import lift_warning, measured_lift
from recon.trajectory.motion import Trajectory
from recon.uncertain import Uncertain
from scenarios import InputError
from scenarios.errors import suggest

OVERDUE = 0.7  # a parachute was missed if the speed falls to this share of that at its trigger


@dataclass(frozen=True)
class Result:
    flow: Flow
    deceleration: Uncertain
    solution: Solution


def _solve_by_drag(
    problem: Problem, flow: Flow, deceleration: Uncertain, end: float, *, ratios: bool
) -> Solution:
    rows = measurable(deceleration[: int(np.searchsorted(flow.time, end + 1e-9))], "deceleration")
    flow, deceleration, solver = flow[rows], deceleration[rows], None
    if ratios:
        side, normal = lateral_force(problem.imu, problem.capsule, flow.time, deceleration.value)
        guess = np.zeros((len(flow.time), 2))
        if flow.angles:
            guess = np.column_stack([flow.angles.alpha.value, flow.angles.beta.value])
        table = sensed_table(problem.capsule, problem.imu)
        solver = Ratios(problem.capsule, table, -side / deceleration, -normal / deceleration, guess)
    return DragProblem(problem.capsule, flow, deceleration, problem.known, solver).solve(rows)


def _capsule_alone_until(problem: Problem, flow: Flow, solution: Solution) -> tuple[float, str] | None:
    """When the capsule's table stopped applying, if the scenario says so and no mortar marks it."""
    flow, air = flow[solution.rows], solution.air
    speed = magnitude(flow.path.velocity.exact)
    conditions = {
        "speed": speed,
        "altitude": flow.altitude,
        "mach": air.mach,
        "dynamic_pressure": air.dynamic_pressure,
    }
    conditions["deceleration"] = Uncertain(-np.gradient(speed.value, flow.time))
    segments = problem.scenario.sequence()
    for name, event in timeline(problem.scenario, problem.known, flow.time, conditions).items():
        segment = segments[name]
        if name == parachute_name(problem.scenario):
            missed = problem.imu.mortar is None and speed.value[-1] < OVERDUE * np.interp(
                event.time, flow.time, speed.value
            )
            return (
                (event.time, "No parachute shows in the record, though the flight goes well past its trigger")
                if missed
                else None
            )
        if segment.table or segment.drag_coefficient is not None or segment.engine:
            return event.time, f"The capsule's table does not hold in the segment '{name}'"
    return None


def _by_drag(problem: Problem, path: Trajectory, *, ratios: bool) -> Result:
    flow = flow_along(problem.scenario, path)
    deceleration = axial_deceleration(problem.imu, problem.capsule, flow)
    solution = _solve_by_drag(problem, flow, deceleration, problem.imu.entry_end, ratios=ratios)
    if cut := _capsule_alone_until(problem, flow, solution):
        problem.notes.append(f"{cut[1]}. The measured atmosphere ends there, at {cut[0]:.1f} s.")
        solution = _solve_by_drag(problem, flow, deceleration, cut[0], ratios=ratios)
    return Result(flow, deceleration, solution)


def _without_lift(problem: Problem, *, ratios: bool) -> Result:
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


@dataclass(frozen=True)
class Method:
    needs: tuple[str, ...]
    run: Callable[[Problem], Result]


LATERAL, ATTITUDE = "the two lateral accelerometers", "gyros or a recorded attitude"
METHODS = {
    "drag": Method((), lambda problem: _without_lift(problem, ratios=False)),
    "ratios": Method((LATERAL,), lambda problem: _without_lift(problem, ratios=True)),
    "inertial": Method(
        (LATERAL, ATTITUDE), lambda problem: _by_drag(problem, _inertial(problem), ratios=False)
    ),
    "aerodatabase": Method(
        (LATERAL, ATTITUDE), lambda problem: _by_drag(problem, _inertial(problem), ratios=True)
    ),
}
BEST_FIRST = ("inertial", "ratios", "drag")


def check_name(name: str) -> None:
    if name != "auto" and name not in METHODS:
        raise InputError(f"method: there is no '{name}'. {suggest(name, ['auto', *METHODS])}")


def choose_method(problem: Problem, name: str) -> str:
    """`name`, if the record supports it. For `auto`, the best that it does."""
    held = {LATERAL: problem.imu.has_lateral_axes, ATTITUDE: problem.imu.has_attitude}
    supported = [method for method in METHODS if all(held[need] for need in METHODS[method].needs)]
    if name == "auto":
        return next(method for method in BEST_FIRST if method in supported)
    if name not in supported:
        lacks = ", and ".join(need for need in METHODS[name].needs if not held[need])
        raise InputError(
            f"Method '{name}' needs {lacks}, from the entry to the parachute, and the record does not have that. "
            f"Use {' or '.join(supported)}."
        )
    return name
