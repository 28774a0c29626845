"""A problem, set up for the filters and the batch solution."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.uncertain import Uncertain
from recon.common.vectors import Quaternion
from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.record import ConditionedRecord
from recon.estimation.air import no_air
from recon.estimation.air_states import AirStates, add_air
from recon.estimation.inputs import OVERHANG, Share, add_triad_errors, held
from recon.estimation.layout import (
    POINT,
    POSITION,
    PRESSURE,
    REPORTED,
    TILT,
    VELOCITY,
    WIND,
    Blocks,
    Links,
    three,
)
from recon.estimation.measurements.catalogue import channels_of, readings_of
from recon.estimation.measurements.channel import Channel, Setting
from recon.estimation.model import NO_POINT_MASS, NO_STRAPDOWN, Model, dead_reckon
from recon.estimation.motion.strapdown import strapdown_steps
from recon.estimation.motion.unsensed import add_unsensed, mark_phases, plain_steps
from recon.estimation.nodes import Nodes, Records, nodes_for
from recon.estimation.parameters import SCALES, Parameters
from recon.estimation.prior import Beginning, beginning_of, prior_covariance
from recon.estimation.wind import add_wind, mean_wind
from recon.trajectory.lift import lift_warning, measured_lift
from recon.trajectory.motion import Trajectory
from scenarios.common.constants import Array, Indices
from scenarios.common.times import SAME_TIME, with_times
from scenarios.config.schema.sensors import PressurePorts


class System(NamedTuple):
    """All that a kernel needs."""

    model: Model
    links: Links
    blocks: Blocks
    readings: Records
    state: Array  # at the first node
    attitude: Quaternion
    covariance: Array


@dataclass(frozen=True)
class Setup:
    conditioned: ConditionedRecord
    system: System
    nodes: Nodes
    reported: Indices  # the nodes that are the estimate's times
    parameters: Parameters
    channels: list[Channel]
    imus: dict[str, ConditionedImu]
    air: AirStates | None

    @property
    def strapdown(self) -> bool:
        return len(self.system.model.strapdown) > 0

    @property
    def has_wind(self) -> bool:
        return self.air is not None or not self.strapdown

    @property
    def width(self) -> int:
        """How much of the point an estimate needs."""
        return REPORTED if self.has_wind else PRESSURE


def has_all_axes(conditioned: ConditionedRecord) -> bool:
    return conditioned.imu.has_attitude and conditioned.imu.has_lateral_axes


def reported_times(conditioned: ConditionedRecord) -> Array:
    """The other methods' times, and the touchdown if it comes just after the last sample."""
    time = conditioned.grid(attitude=has_all_axes(conditioned)).time
    touchdown = conditioned.known.get("touchdown")
    return (
        with_times(time, [touchdown.time])
        if touchdown and 0.0 < touchdown.time - time[-1] < OVERHANG
        else time
    )


def _within(channels: list[Channel], first: float, last: float) -> list[Channel]:
    inside = [c.where((c.time > first - SAME_TIME) & (c.time < last + SAME_TIME)) for c in channels]
    return [channel for channel in inside if len(channel.time)]


def is_aided(conditioned: ConditionedRecord) -> bool:
    """Whether any measurement falls within the time that the IMU covers."""
    times = reported_times(conditioned)
    return bool(_within(channels_of(conditioned), times[0], times[-1]))


def _track(model: Model, nodes: Nodes, offset: Array, beginning: Beginning) -> tuple[Trajectory, Array]:
    """Dead reckoning from the entry state. Also returns the part of the point at `TILT`."""
    count = len(nodes.time)
    values, attitudes = dead_reckon(
        model, offset, beginning.values, beginning.attitude, count, np.empty((count, 0, 0))
    )
    position, velocity = (Uncertain(values[:, three(first)]) for first in (POSITION, VELOCITY))
    if not len(model.strapdown):
        return Trajectory(nodes.time, position, velocity), values[:, three(TILT)]
    planet_from_body = Rotation.from_quat(attitudes, scalar_first=True)
    tilt = values[:, three(TILT)]
    return Trajectory(nodes.time, position, velocity, planet_from_body, Uncertain(tilt)), tilt


def _point_mass(
    conditioned: ConditionedRecord, nodes: Nodes, parameters: Parameters, imu: str, *, unscented: bool
) -> tuple[Model, Trajectory]:
    """A track in still air finds the segments and places the wind. A second one sizes the unsensed forces."""
    scenario, steps = conditioned.scenario, plain_steps(conditioned, nodes)
    model, offset = (
        Model(conditioned.field, NO_STRAPDOWN, steps, no_air()),
        np.zeros((len(nodes.time), POINT)),
    )
    beginning = beginning_of(conditioned, model, nodes, offset)
    track, _ = _track(model, nodes, offset, beginning)
    phases = mark_phases(conditioned, nodes, steps, track)
    offset[:, three(WIND)] = mean_wind(scenario, track.position.value)
    track, way = _track(model, nodes, offset, beginning)

    lift = measured_lift(conditioned.field, conditioned.start, conditioned.imu, conditioned.capsule)
    conditioned.notes.extend(lift_warning(conditioned.start, lift, "ukf" if unscented else "ekf"))
    share = Share(held(conditioned.imu.force, nodes.time[-1]), np.ones(len(nodes.time)))
    add_triad_errors(parameters, nodes, imu, "accelerometer", conditioned.imu, share, axes=1)
    add_wind(parameters, scenario, nodes, track.position.value)
    way = np.vstack([way[1:], way[-1:]])  # a node holds the direction of the step before it
    factor = add_unsensed(
        parameters, conditioned, nodes, steps, phases, track, way, lift, unscented=unscented
    )
    steps["gained"] *= factor
    steps["moved"] *= factor
    return model, track


def set_up(conditioned: ConditionedRecord, *, unscented: bool = False) -> Setup:
    """Sigma points find a curved function's mean themselves, so `unscented` leaves its correction out."""
    scenario, times, imus = conditioned.scenario, reported_times(conditioned), conditioned.imus
    held_in_record = channels_of(conditioned)
    channels = _within(held_in_record, times[0], times[-1])
    for sensor in dict.fromkeys(
        c.sensor for c in held_in_record if all(c.sensor != d.sensor for d in channels)
    ):
        conditioned.notes.append(
            f"The record's '{sensor}' is not used: its times lie outside the {times[0]:.1f} to "
            f"{times[-1]:.1f} s over which the IMU can be integrated."
        )
    nodes = nodes_for(times, [channel.time for channel in channels])
    parameters = Parameters(len(nodes.time), scenario.reconstruction.parameters)

    air = None
    if has_all_axes(conditioned):
        model = Model(conditioned.field, strapdown_steps(imus, nodes, parameters), NO_POINT_MASS, no_air())
        beginning = beginning_of(conditioned, model, nodes, parameters.offset)
        track, _ = _track(model, nodes, parameters.offset, beginning)
    else:
        model, track = _point_mass(conditioned, nodes, parameters, next(iter(imus)), unscented=unscented)
        beginning = beginning_of(conditioned, model, nodes, parameters.offset)
    if names := [channel.sensor for channel in channels if channel.needs_air]:
        sheets = scenario.sheets(PressurePorts)
        add_wind(parameters, scenario, nodes, track.position.value)
        sheet = sheets.get(names[0], next(iter(sheets.values())))
        air = add_air(parameters, conditioned, nodes, track, next(iter(imus.items())), sheet)
        first, last = nodes.time[air.rows][[0, -1]]
        channels = [
            c for each in channels for c in (_within([each], first, last) if each.needs_air else [each])
        ]
        model = model._replace(air=air.model)

    readings = readings_of(Setting(conditioned, nodes, track, parameters, air), channels)
    links, blocks = parameters.packed()
    state = np.zeros(parameters.size)
    state[: len(SCALES)] = beginning.values / SCALES
    covariance = prior_covariance(conditioned, beginning, links, blocks, parameters.prior())
    if air:
        state[PRESSURE] = air.first_pass.pressure.value[0]
        covariance[PRESSURE, PRESSURE] = air.top_pressure_sigma**2
    system = System(model, links, blocks, readings, state, beginning.attitude, covariance)
    return Setup(conditioned, system, nodes, nodes.index(times), parameters, channels, imus, air)
