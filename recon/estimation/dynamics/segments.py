"""The flight's segments, found along a track before the atmosphere is known."""

import numpy as np

from recon.common.timeline import Event
from recon.common.uncertain import Uncertain
from recon.conditioning.record import ConditionedRecord
from recon.descent.events import flight_events
from recon.trajectory.motion import Trajectory
from scenarios.common.constants import Array, Mask


def events_along(conditioned: ConditionedRecord, track: Trajectory) -> dict[str, Event]:
    altitude = np.linalg.norm(track.position.value, axis=1) - conditioned.field.site_radius
    speed = np.linalg.norm(track.velocity.value, axis=1)
    rough = {
        "altitude": altitude,
        "speed": speed,
        "mach": speed / conditioned.scenario.planet.sound_speed_m_s,
    }
    conditions = {name: Uncertain(values) for name, values in rough.items()}
    return flight_events(conditioned.scenario, conditioned.imu, conditioned.known, track.time, conditions)


def engine_times(conditioned: ConditionedRecord, events: dict[str, Event], time: Array) -> tuple[Mask, Mask]:
    """Which times follow the ignition of a retro-rocket, and which that of a gravity turn."""
    retro, turning = np.zeros((2, len(time)), dtype=bool)
    for name, segment in conditioned.scenario.sequence().items():
        if segment.engine and name in events:
            after = time > events[name].time
            retro[after], turning[after] = segment.engine.kind == "retro", segment.engine.kind != "retro"
    return retro, turning
