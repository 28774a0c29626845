"""The flight's segments, found along a track before the air is known."""

import numpy as np

from recon.capsule import ROUGH_SOUND_SPEED
from recon.conditioning.events import Event
from recon.descent.events import flight_events
from recon.problem import Problem
from recon.trajectory.motion import Trajectory
from recon.uncertain import Uncertain
from scenarios.constants import Array, Mask


def events_along(problem: Problem, track: Trajectory) -> dict[str, Event]:
    altitude = np.linalg.norm(track.position.value, axis=1) - problem.field.site_radius
    speed = np.linalg.norm(track.velocity.value, axis=1)
    rough = {"altitude": altitude, "speed": speed, "mach": speed / ROUGH_SOUND_SPEED}
    conditions = {name: Uncertain(values) for name, values in rough.items()}
    return flight_events(problem.scenario, problem.imu, problem.known, track.time, conditions)


def after_canopy(problem: Problem, events: dict[str, Event], time: Array) -> Mask:
    """Which times follow the opening of the first parachute."""
    sequence = problem.scenario.sequence()
    opened = [events[name].time for name, segment in sequence.items() if segment.canopy and name in events]
    return time > min(opened, default=np.inf)


def engine_times(problem: Problem, events: dict[str, Event], time: Array) -> tuple[Mask, Mask]:
    """Which times follow the ignition of a retro-rocket, and which that of a gravity turn."""
    retro, turning = np.zeros((2, len(time)), dtype=bool)
    for name, segment in problem.scenario.sequence().items():
        if segment.engine and name in events:
            after = time > events[name].time
            retro[after], turning[after] = segment.engine.kind == "retro", segment.engine.kind != "retro"
    return retro, turning
