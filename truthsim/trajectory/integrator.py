"""The classical fourth-order Runge-Kutta method through one segment, with event location.

    x(t + h) = x + h (k1 + 2 k2 + 2 k3 + k4) / 6

The step h is fixed, except that a step also ends where a force is not smooth. The event that ends a segment
is located inside its step by bisection. The end of a step is a node; between nodes, the state is the cubic
Hermite interpolant of the nodes' states and derivatives.
"""

import math
from typing import NamedTuple

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.kernels import kernel
from truthsim.common.state import DELTA_VELOCITY, MASS, POSITION, SIZE, VELOCITY
from truthsim.common.vectors import dot, norm, vector_at
from truthsim.environment.harmonics import END, anomalous_acceleration, inertial_sum, lay_line
from truthsim.environment.terrain import Ground, ground_radius
from truthsim.environment.world import Flow, World
from truthsim.vehicle.dynamics import derivative
from truthsim.vehicle.stage import Stage

FLYING, TRIGGERED, LANDED, DIVERGED = range(4)
BISECTIONS = 32
SHORTEST_STEP = 1e-6
STILL, LIFT_OFF = (
    0.1,
    10.0,
)  # m/s and s: a vehicle that is not sinking has that long to rise above the terrain
# Share of its peak to which dynamic pressure must fall before it, or deceleration, can end a segment. Both
# dip on the way up: deceleration deeply if the capsule swings, dynamic pressure only a little, in waves.
PAST_THE_PEAK = 0.8


class Trigger(NamedTuple):
    """Thresholds that end a segment when the quantity falls to them. Minus infinity disables one."""

    dynamic_pressure: float = -math.inf
    deceleration: float = -math.inf
    mach: float = -math.inf
    speed: float = -math.inf
    height: float = -math.inf


class Nodes(NamedTuple):
    """Time, state and state derivative at the end of each step. An event has two nodes at one time."""

    time: Array
    state: Array
    rate: Array


@kernel
def _step(world: World, stage: Stage, nodes: Nodes, row: int, end: float, work: Array) -> Flow:
    """Advance node `row` to the time `end`, as node `row + 1`."""
    start, size = nodes.time[row], end - nodes.time[row]
    before, after, trial, stage_rate = nodes.state[row], nodes.state[row + 1], work[0], work[1]
    for n in range(SIZE):
        stage_rate[n] = nodes.rate[row, n]
        after[n] = stage_rate[n]
    for fraction, weight in ((0.5, 2.0), (0.5, 2.0), (1.0, 1.0)):
        for n in range(SIZE):
            trial[n] = before[n] + fraction * size * stage_rate[n]
        derivative(world, stage, start + fraction * size, trial, stage_rate)
        for n in range(SIZE):
            after[n] += weight * stage_rate[n]
    for n in range(SIZE):
        after[n] = before[n] + size / 6.0 * after[n]
    nodes.time[row + 1] = end
    return derivative(world, stage, end, after, nodes.rate[row + 1])


@kernel
def _follow_anomaly(world: World, nodes: Nodes, row: int, sign: float, afresh: bool) -> None:
    """Lay the next line of the gravity beyond J2, at the start of a segment or at a knot."""
    anomaly, rotation, time = world.planet.anomaly, world.planet.rotation, nodes.time[row]
    if len(anomaly.terms) and (afresh or sign * (time - anomaly.line[END]) >= 0.0):
        position, velocity = vector_at(nodes.state[row], POSITION), vector_at(nodes.state[row], VELOCITY)
        here = (
            inertial_sum(anomaly, rotation, time, position)[1]
            if afresh
            else anomalous_acceleration(anomaly, time)
        )
        lay_line(anomaly, rotation, time, sign, position, velocity, here)


@kernel
def _status(
    world: World, ground: Ground, trigger: Trigger, peaks: Array, nodes: Nodes, row: int, flow: Flow
) -> int:
    position = vector_at(nodes.state[row], POSITION)
    height = norm(position) - ground.radius
    if not (math.isfinite(height + flow.mach) and nodes.state[row, MASS] > 0.0):
        return DIVERGED
    if height < ground.relief or abs(height - trigger.height) < ground.relief:
        height = norm(position) - ground_radius(ground, world.planet.rotation, nodes.time[row], position)
    sinking = dot(position, flow.ground_velocity) < -STILL * norm(position)
    if height <= 0.0 and (sinking or nodes.time[row] > LIFT_OFF):
        return LANDED
    armed = flow.dynamic_pressure <= PAST_THE_PEAK * peaks[0]
    triggered = (
        (armed and flow.dynamic_pressure <= trigger.dynamic_pressure < peaks[0])
        or (armed and -nodes.rate[row, DELTA_VELOCITY] <= trigger.deceleration < peaks[1])
        or flow.mach <= trigger.mach
        or norm(flow.ground_velocity) <= trigger.speed
        or (sinking and height <= trigger.height)
    )
    return TRIGGERED if triggered else FLYING


@kernel
def _steps(
    world: World,
    ground: Ground,
    stage: Stage,
    trigger: Trigger,
    peaks: Array,
    nodes: Nodes,
    row: int,
    ends: Array,
    work: Array,
) -> tuple[int, int]:
    sign = -1.0 if len(ends) and ends[0] < nodes.time[row] else 1.0
    _follow_anomaly(world, nodes, row, sign, True)
    flow = derivative(world, stage, nodes.time[row], nodes.state[row], nodes.rate[row])
    status = _status(world, ground, trigger, peaks, nodes, row, flow)
    for end in ends:
        if status != FLYING:
            break
        _follow_anomaly(world, nodes, row, sign, False)
        early, late, trial = nodes.time[row], end, end
        for attempt in range(BISECTIONS + 2):
            flow = _step(world, stage, nodes, row, trial, work)
            status = _status(world, ground, trigger, peaks, nodes, row + 1, flow)
            if status == FLYING and attempt == 0:
                break
            early, late = (trial, late) if status == FLYING else (early, trial)
            trial = late if attempt == BISECTIONS else 0.5 * (early + late)
        row += 1
        peaks[0] = max(peaks[0], flow.dynamic_pressure)
        peaks[1] = max(peaks[1], -nodes.rate[row, DELTA_VELOCITY])
    return row, status


def integrate(
    world: World,
    ground: Ground,
    stage: Stage,
    trigger: Trigger,
    peaks: Array,
    nodes: Nodes,
    row: int,
    ends: Array,
) -> tuple[int, int]:
    """Step from node `row` through the times `ends`. Returns the last node's row, and why it stopped there.

    `peaks` carries the greatest dynamic pressure and deceleration so far, which arm their triggers.
    """
    return _steps(world, ground, stage, trigger, peaks, nodes, row, ends, np.empty((2, SIZE)))


def step_ends(start: float, stop: float, step: float, breakpoints: list[float]) -> Array:
    """Whole multiples of `step` from `start` to `stop`, and `breakpoints`, where a force is not smooth."""
    ends: Array = step * np.arange(math.floor(start / step), math.ceil(stop / step) + 1, dtype=np.float64)
    ends = np.insert(ends, np.searchsorted(ends, sorted(breakpoints)), sorted(breakpoints))
    ends = ends[(ends > start + SHORTEST_STEP) & (ends < stop - SHORTEST_STEP)]
    ends = ends[np.diff(ends, prepend=-math.inf) > SHORTEST_STEP]
    return np.append(ends, stop) if stop > start else ends


@kernel
def interpolate(node_time: Array, values: Array, rates: Array, time: Array) -> tuple[Array, Array]:
    """Cubic Hermite values and rates at rising times. At an event's own time, the state just before it."""
    out, out_rate = np.empty((len(time), values.shape[1])), np.empty((len(time), values.shape[1]))
    row = 0
    for k in range(len(time)):
        while row < len(node_time) - 2 and node_time[row + 1] < time[k]:
            row += 1
        size = max(node_time[row + 1] - node_time[row], 1e-300)
        u = min(max((time[k] - node_time[row]) / size, 0.0), 1.0)
        for n in range(values.shape[1]):
            first, last = rates[row, n], rates[row + 1, n]
            secant = (
                (values[row + 1, n] - values[row, n]) / size if size > SHORTEST_STEP else 0.5 * (first + last)
            )
            square, cube = 3.0 * secant - 2.0 * first - last, first + last - 2.0 * secant
            out[k, n] = values[row, n] + size * u * (first + u * (square + u * cube))
            out_rate[k, n] = first + u * (2.0 * square + 3.0 * u * cube)
    return out, out_rate
