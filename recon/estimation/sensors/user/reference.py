"""A user's measurement, linearised about a solver's estimates."""

import numpy as np
from scipy.spatial.transform import Rotation

from recon.conditioning.record import ConditionedRecord
from recon.estimation.sensors.common.angular_rate import angular_rate
from recon.estimation.sensors.common.linear import MOTION, NAVIGATION
from recon.estimation.sensors.user.channels import by_column, own_parameters
from recon.estimation.sensors.user.measurement import Measurement, State
from recon.estimation.sensors.user.regression import Linearisation, linearise
from recon.estimation.setup import FilterSetup
from recon.estimation.solvers.history import Estimates
from recon.estimation.state.layout import ATTITUDE, POSITION, VELOCITY, three
from scenarios.common.constants import Array, Indices, Mask
from scenarios.common.times import SAME_TIME


def time_from_entry(conditioned: ConditionedRecord, measurement: Measurement) -> Array:
    return np.asarray(np.asarray(measurement.time, dtype=float) - conditioned.entry_time)


def usable(setup: FilterSetup, measurement: Measurement) -> Mask:
    time, (first, last) = (
        time_from_entry(setup.conditioned, measurement),
        setup.epochs.time[setup.reported[[0, -1]]],
    )
    inside = (time > first - SAME_TIME) & (time < last + SAME_TIME)
    return np.asarray(np.isfinite(by_column(measurement.value)) & inside[:, None])


def linearise_about(
    setup: FilterSetup, measurement: Measurement, estimates: Estimates, epochs: Indices
) -> Linearisation:
    """`estimates` are at `epochs`. A time outside the flight gets the nearest state, and is not used."""
    time = time_from_entry(setup.conditioned, measurement)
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
    return linearise(measurement, state, estimates.covariance[rows, :size, :size], usable(setup, measurement))
