"""A problem with users' own measurements, relinearised about the smoothed estimate until it settles.

The first estimate is made without them. Each pass then linearises every function about the last estimate,
and filters and smooths again. The method that the user asked for solves the last of these linear models.
"""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.transform import Rotation

from recon.conditioning.record import ConditionedRecord
from recon.estimation.assembly.problem import Assembled, assemble, naming_the_sensor
from recon.estimation.sensors.catalogue import FUNCTIONS
from recon.estimation.sensors.common.angular_rate import angular_rate
from recon.estimation.sensors.common.linear import MOTION, NAVIGATION
from recon.estimation.sensors.common.table import measurement_table
from recon.estimation.sensors.user.channels import (
    by_column,
    inert_channels,
    linearised_channels,
    own_parameters,
)
from recon.estimation.sensors.user.measurement import Measurement, State
from recon.estimation.sensors.user.regression import Linearisation, linearise
from recon.estimation.setup import FilterSetup
from recon.estimation.solvers.fit import filter_and_smooth
from recon.estimation.solvers.history import Estimates, Request
from recon.estimation.state.layout import ATTITUDE, POSITION, VELOCITY, three
from scenarios.common.constants import Array, Indices, Mask
from scenarios.common.times import SAME_TIME

MOST_PASSES = 40
SETTLED = 0.02  # a pass changes no prediction, and no sigma, by more than this fraction of the sigma


def _from_entry(conditioned: ConditionedRecord, measurement: Measurement) -> Array:
    return np.asarray(measurement.time, dtype=float) - conditioned.entry_time


def _needed(setup: FilterSetup, measurement: Measurement) -> Mask:
    time, (first, last) = (
        _from_entry(setup.conditioned, measurement),
        setup.epochs.time[setup.reported[[0, -1]]],
    )
    inside = (time > first - SAME_TIME) & (time < last + SAME_TIME)
    return np.asarray(np.isfinite(by_column(measurement.value)) & inside[:, None])


def _about(
    setup: FilterSetup, measurement: Measurement, estimates: Estimates, epochs: Indices
) -> Linearisation:
    """A time outside the flight gets the state at its nearer end, and its prediction is not used."""
    time = _from_entry(setup.conditioned, measurement)
    rows = np.searchsorted(epochs, setup.epochs.index(time))
    physical, size = estimates.physical[rows], NAVIGATION if setup.strapdown else MOTION
    quaternion, rate = np.full((len(time), 4), np.nan), np.full((len(time), 3), np.nan)
    if setup.strapdown:
        attitude = Rotation.from_quat(estimates.attitude[rows], scalar_first=True)
        quaternion = (Rotation.from_rotvec(physical[:, three(ATTITUDE)]) * attitude).as_quat(
            scalar_first=True
        )
        rate = np.column_stack([axis.value for axis in angular_rate(setup, time)])
    parameters = {
        name: 0.0
        if parameter.column is None
        else float(estimates.whole_state[-1, parameter.column] * parameter.sigma)
        for name, parameter in own_parameters(setup, measurement).items()
    }
    position, velocity = physical[:, three(POSITION)], physical[:, three(VELOCITY)]
    state = State(np.asarray(measurement.time), time, position, velocity, quaternion, rate, parameters)
    return linearise(
        measurement, state, estimates.covariance[rows, :size, :size], _needed(setup, measurement)
    )


def _settled(measurement: Measurement, old: Linearisation, new: Linearisation) -> bool:
    before, after = (np.hypot(by_column(measurement.sigma), each.error_sigma) for each in (old, new))
    return not np.any(np.maximum(np.abs(new.value - old.value), np.abs(after - before)) > SETTLED * after)


def _check_names(conditioned: ConditionedRecord, measurements: Sequence[Measurement]) -> None:
    taken = set(conditioned.series)
    for measurement in measurements:
        if measurement.name in taken:
            raise measurement.error("a sensor in the record, or another measurement, has that name already.")
        taken.add(measurement.name)


def assemble_with(
    conditioned: ConditionedRecord, measurements: Sequence[Measurement], *, unscented: bool = False
) -> Assembled:
    _check_names(conditioned, measurements)
    inert = [c for each in measurements for c in inert_channels(each, _from_entry(conditioned, each))]
    problem = assemble(conditioned, inert, unscented=unscented)
    setup, names = problem.setup, {measurement.name for measurement in measurements}
    if not (measurements := [each for each in measurements if _needed(setup, each).any()]):
        return problem
    built_in = [channel for channel in problem.channels if channel.sensor not in names]
    epochs = np.unique(
        setup.epochs.index(np.concatenate([_from_entry(conditioned, each) for each in measurements]))
    )
    request, gate = Request(epochs, NAVIGATION, epochs[-1:]), conditioned.scenario.reconstruction.gate_sigma
    previous: list[Linearisation] = []
    unsettled = measurements
    for _ in range(MOST_PASSES):
        with naming_the_sensor(problem):
            estimates = filter_and_smooth(problem.model, request, gate, "rts", unscented=unscented).estimates
        linear = [_about(setup, each, estimates, epochs) for each in measurements]
        channels = list(built_in)
        for each, own in zip(measurements, linear, strict=True):
            channels += linearised_channels(setup, each, own, _needed(setup, each))
        model = problem.model._replace(measurements=measurement_table(setup, channels, FUNCTIONS))
        problem = Assembled(setup, channels, model)
        if previous:
            unsettled = [
                own[0] for own in zip(measurements, previous, linear, strict=True) if not _settled(*own)
            ]
        if not unsettled:
            break
        previous = linear
    conditioned.notes.extend(
        f"The linearisation of measurement '{each.name}' had not settled after {MOST_PASSES} passes. "
        "Do not trust the sigmas. Check that its function is smooth, and its values and units."
        for each in unsettled
    )
    return problem
