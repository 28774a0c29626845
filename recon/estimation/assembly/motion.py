"""The dynamics of one flight: strapdown if it has six axes, and a point mass if not."""

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.uncertain import Uncertain
from recon.common.wind import mean_wind
from recon.conditioning.record import ConditionedRecord
from recon.estimation.assembly.prior import InitialState, initial_state
from recon.estimation.dynamics.atmosphere import no_atmosphere
from recon.estimation.dynamics.imu_errors import WeightedSignal, add_triad_errors, extended
from recon.estimation.dynamics.model import NO_POINT_MASS, NO_STRAPDOWN, Dynamics, dead_reckon
from recon.estimation.dynamics.strapdown import strapdown_steps
from recon.estimation.dynamics.unsensed import add_unsensed, drag_only_steps, mark_phases
from recon.estimation.dynamics.wind import add_wind
from recon.estimation.state.epochs import Epochs
from recon.estimation.state.layout import ATTITUDE, PHYSICAL, POSITION, VELOCITY, WIND, three
from recon.estimation.state.parameters import Parameters
from recon.trajectory.lift import measured_lift, report_lift
from recon.trajectory.motion import Trajectory
from scenarios.common.constants import Array


def _track(
    dynamics: Dynamics, epochs: Epochs, offset: Array, initial: InitialState
) -> tuple[Trajectory, Array]:
    """Dead reckoning from the entry state. Also returns a point mass's drag direction."""
    count = len(epochs.time)
    values, attitudes = dead_reckon(
        dynamics, offset, initial.values, initial.attitude, count, np.empty((count, 0, 0))
    )
    position, velocity, rest = (
        Uncertain(values[:, three(first)]) for first in (POSITION, VELOCITY, ATTITUDE)
    )
    if not len(dynamics.strapdown):
        return Trajectory(epochs.time, position, velocity), rest.value
    planet_from_body = Rotation.from_quat(attitudes, scalar_first=True)
    return Trajectory(epochs.time, position, velocity, planet_from_body, rest), rest.value


def strapdown_motion(
    conditioned: ConditionedRecord, epochs: Epochs, parameters: Parameters
) -> tuple[Dynamics, InitialState, Trajectory]:
    steps = strapdown_steps(
        conditioned.imus, epochs, parameters, conditioned.rest.end if conditioned.rest else -np.inf
    )
    dynamics = Dynamics(conditioned.field, steps, NO_POINT_MASS, no_atmosphere())
    initial = initial_state(conditioned, dynamics, epochs, parameters.offset)
    return dynamics, initial, _track(dynamics, epochs, parameters.offset, initial)[0]


def point_mass_motion(
    conditioned: ConditionedRecord, epochs: Epochs, parameters: Parameters, *, unscented: bool
) -> tuple[Dynamics, InitialState, Trajectory]:
    """A track in still air finds the segments and places the wind. A second one sizes the unsensed forces."""
    scenario, imu, steps = conditioned.scenario, conditioned.imu, drag_only_steps(conditioned, epochs)
    dynamics = Dynamics(conditioned.field, NO_STRAPDOWN, steps, no_atmosphere())
    offset = np.zeros((len(epochs.time), PHYSICAL))
    initial = initial_state(conditioned, dynamics, epochs, offset)
    track, _ = _track(dynamics, epochs, offset, initial)
    phases = mark_phases(conditioned, epochs, steps, track)
    offset[:, three(WIND)] = mean_wind(scenario, track.position.value)
    track, direction = _track(dynamics, epochs, offset, initial)

    lift = measured_lift(conditioned.field, conditioned.start, imu, conditioned.capsule)
    report_lift(conditioned.start, lift, "ukf" if unscented else "ekf", conditioned.notes)
    force = WeightedSignal(extended(imu.force, epochs.time[-1]), np.ones(len(epochs.time)))
    add_triad_errors(parameters, epochs, imu.name, "accelerometer", imu, force, axes=1)
    add_wind(parameters, scenario, epochs, track.position.value)
    direction = np.vstack([direction[1:], direction[-1:]])  # an epoch holds that of the step before it
    factor = add_unsensed(
        parameters, conditioned, epochs, steps, phases, track, direction, lift, unscented=unscented
    )
    steps["delta_v"] *= factor
    steps["delta_r"] *= factor
    return dynamics, initial_state(conditioned, dynamics, epochs, parameters.offset), track
