"""One flight as an estimation problem: its epochs, dynamics, measurements and prior."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.grid import LATE
from recon.common.uncertain import Uncertain
from recon.conditioning.record import ConditionedRecord
from recon.estimation.assembly.motion import point_mass_motion, strapdown_motion
from recon.estimation.assembly.prior import from_entry, prior_covariance
from recon.estimation.dynamics.atmosphere_prior import add_atmosphere
from recon.estimation.dynamics.gravity import add_gravity
from recon.estimation.dynamics.imu_errors import OVERHANG
from recon.estimation.dynamics.wind import add_wind
from recon.estimation.sensors.catalogue import FUNCTIONS, channels_of
from recon.estimation.sensors.common.channel import Channel
from recon.estimation.sensors.common.table import measurement_table, withheld_of
from recon.estimation.setup import FilterSetup
from recon.estimation.solvers.fit import BreakdownError, estimating_all, filter_and_smooth
from recon.estimation.solvers.history import Request
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.solvers.robust import reweighted
from recon.estimation.state.epochs import epochs_for
from recon.estimation.state.layout import ATTITUDE, POSITION, PRESSURE, PROPAGATED, SCALES, VELOCITY, three
from recon.estimation.state.parameters import Parameters
from recon.trajectory.motion import Trajectory
from recon.trajectory.propagation import covariance_modes
from scenarios import InputError
from scenarios.common.constants import Array
from scenarios.common.times import SAME_TIME, with_times

MAP_PASSES, SETTLED = 8, 0.1  # over a map, until the last position and its sigma move by this many sigmas
LOCKED_OUT = 0.01  # the share of rejected measurements above which a gated pass may have gone astray


class Assembled(NamedTuple):
    """The model that the solvers take, beside what is needed to name its states and its measurements."""

    setup: FilterSetup
    channels: list[Channel]
    model: StateSpaceModel
    from_entry: Array  # takes errors of the entry state and of the parameters to the first epoch


def reported_times(conditioned: ConditionedRecord) -> Array:
    """The other methods' times, and the touchdown if it comes just after the last sample."""
    time = conditioned.grid(attitude=conditioned.imu.has_six_axes).time
    touchdown = conditioned.known.get("touchdown")
    return (
        with_times(time, [touchdown.time])
        if touchdown and 0.0 < touchdown.time - time[-1] < OVERHANG
        else time
    )


def _within(channels: Sequence[Channel], first: float, last: float) -> list[Channel]:
    inside = [c.where((c.time > first - SAME_TIME) & (c.time < last + SAME_TIME)) for c in channels]
    return [channel for channel in inside if len(channel.time)]


def is_aided(conditioned: ConditionedRecord) -> bool:
    """Whether any measurement falls within the time that the IMU covers."""
    times = reported_times(conditioned)
    return bool(_within(channels_of(conditioned), times[0], times[-1]))


def _usable(conditioned: ConditionedRecord, channels: list[Channel], times: Array) -> list[Channel]:
    usable = _within(channels, times[0], times[-1])
    for sensor in dict.fromkeys(c.sensor for c in channels if all(c.sensor != d.sensor for d in usable)):
        conditioned.notes.warn(
            f"'{sensor}' is not used: its times lie outside the {times[0]:.1f} to "
            f"{times[-1]:.1f} s from entry over which the IMU can be integrated."
        )
    return usable


def assemble(
    conditioned: ConditionedRecord,
    extra: Sequence[Channel] = (),
    *,
    unscented: bool = False,
    smoothed: Trajectory | None = None,
    roughly: bool = False,
) -> Assembled:
    """`extra` are channels from outside the record.

    Sigma points find the mean of a curved function themselves, so `unscented` leaves its correction out.
    A `smoothed` trajectory, at every epoch, takes the dead-reckoned one's place in the models. Models that
    want one get it from a first pass, unless `roughly`.
    """
    problem = _assemble(conditioned, extra, smoothed, unscented=unscented)
    if smoothed or roughly or not any(channel.needs_smoothed for channel in problem.channels):
        return problem
    for _ in range(MAP_PASSES if conditioned.terrain else 1):
        before, track = problem.setup, smoothed_track(problem)
        problem = _assemble(conditioned, extra, track, unscented=unscented)
        if before.smoothed and _settled(before.track.position[-1:], track.position[-1:]):
            break
    return problem


def _settled(before: Uncertain, after: Uncertain) -> bool:
    change = np.maximum(np.abs(after.value - before.value), np.abs(after.sigma - before.sigma))
    return bool(np.all(change <= SETTLED * after.sigma))


def dead_reckoning_holds(problem: Assembled) -> bool:
    """Whether it stays near: not with a flight test's IMU, nor once the vertical channel has diverged."""
    setup, field = problem.setup, problem.setup.conditioned.field
    divergence_time = math.sqrt(field.site_radius**3 / (2.0 * field.gm))
    return not setup.strapdown or (
        setup.conditioned.scenario.is_entry and bool(setup.epochs.time[-1] < 2.0 * divergence_time)
    )


def smoothed_track(problem: Assembled) -> Trajectory:
    """The smoother's trajectory at every epoch. Only its position has errors, and only over a map."""
    setup, every = problem.setup, np.arange(len(problem.setup.epochs.time))
    model, request = estimating_all(problem.model), Request(every, PRESSURE, every[-1:])
    with naming_the_sensor(problem):
        fit = filter_and_smooth(model, request, setup.gate, "rts")
        rejected = ~fit.used & ~model.measurements.rows["left_out"]
        if rejected.mean() > LOCKED_OUT and not dead_reckoning_holds(problem):
            model, reference = reweighted(model)
            fit = filter_and_smooth(model, request, setup.gate, "rts", reference=reference)
    found = fit.estimates
    position, velocity, error = (found.physical[:, three(first)] for first in (POSITION, VELOCITY, ATTITUDE))
    errors, attitude = {}, None
    if setup.conditioned.terrain:
        errors["navigation"] = covariance_modes(np.ascontiguousarray(found.covariance[:, :3, :3]))
    if setup.strapdown:
        attitude = Rotation.from_rotvec(error) * Rotation.from_quat(found.attitude, scalar_first=True)
    return Trajectory(setup.epochs.time, Uncertain(position, errors), Uncertain(velocity), attitude)


def _turned(conditioned: ConditionedRecord, times: Array) -> Array | float:
    if not (conditioned.imu.has_six_axes and (rate := conditioned.imu.rate)):
        return 0.0
    return rate.between(np.linalg.norm(rate.mean, axis=1, keepdims=True), times[:-1], times[1:])[:, 0]


def _assemble(
    conditioned: ConditionedRecord,
    extra: Sequence[Channel],
    smoothed: Trajectory | None,
    *,
    unscented: bool,
) -> Assembled:
    scenario, times = conditioned.scenario, reported_times(conditioned)
    channels = _usable(conditioned, [*channels_of(conditioned), *extra], times)
    times = with_times(times, np.concatenate([[], *(c.time[withheld_of(conditioned, c)] for c in channels)]))
    late = LATE if scenario.reconstruction.late_output_hz else np.inf
    epochs = epochs_for(times, [channel.time for channel in channels], _turned(conditioned, times), late)
    parameters = Parameters(len(epochs.time), scenario.reconstruction.parameters)
    if conditioned.imu.has_six_axes:
        dynamics, initial, track = strapdown_motion(conditioned, epochs, parameters)
    else:
        dynamics, initial, track = point_mass_motion(conditioned, epochs, parameters, unscented=unscented)

    add_gravity(parameters, conditioned.field, epochs, track.position.value)
    air, track = None, replace(smoothed, attitude_error=track.attitude_error) if smoothed else track
    if any(channel.needs_atmosphere for channel in channels):
        assert conditioned.ports is not None
        add_wind(parameters, scenario, epochs, track.position.value)
        air = add_atmosphere(parameters, conditioned, epochs, track, conditioned.ports.sheet)
        first, last = epochs.time[air.rows][[0, -1]]
        channels = [
            c
            for each in channels
            for c in (_within([each], first, last) if each.needs_atmosphere else [each])
        ]
        dynamics = dynamics._replace(air=air.model)

    setup = FilterSetup(
        conditioned, epochs, epochs.index(times), parameters, track, air, smoothed is not None
    )
    measurements = measurement_table(setup, channels, FUNCTIONS)
    state_map, processes = parameters.packed()
    state = np.zeros(parameters.size)
    state[:PROPAGATED] = initial.values / SCALES
    back = from_entry(initial, state_map, processes, parameters.size)
    covariance = prior_covariance(conditioned, initial.given, back, parameters.prior())
    if air:
        state[PRESSURE] = air.first_pass.pressure.value[0]
        covariance[PRESSURE, PRESSURE] = air.pressure_sigma[0] ** 2
    model = StateSpaceModel(
        dynamics,
        setup.strapdown,
        state_map,
        processes,
        measurements,
        parameters.estimated(),
        state,
        initial.attitude,
        covariance,
    )
    return Assembled(setup, channels, model, back)


def request_for(problem: Assembled) -> Request:
    """The whole state is kept at `reconstruction.covariance_hz`, at withheld measurements, and at the end."""
    setup, rows = problem.setup, problem.model.measurements.rows
    rate, reported = setup.conditioned.scenario.reconstruction.covariance_hz, setup.reported
    period = np.floor(setup.epochs.time[reported] * rate + 1e-6)
    first_in_period = np.diff(period, prepend=-np.inf if rate else 0.0) > 0.0
    kept = np.concatenate([reported[first_in_period], rows["epoch"][rows["withheld"]], reported[-1:]])
    return Request(reported, setup.width, np.unique(kept))


@contextmanager
def naming_the_sensor(problem: Assembled) -> Iterator[None]:
    try:
        yield
    except BreakdownError as error:
        row = problem.model.measurements.rows[error.measurement]
        raise InputError(
            f"The estimate diverged beyond repair at {problem.setup.epochs.time[row['epoch']]:.1f} s, on "
            f"{problem.channels[row['channel']].label}. Check that sensor's unit and data sheet, "
            "and the entry state's sigmas."
        ) from None
