"""The direct methods: a trajectory integrated from the entry state, and then an air-data stage."""

import numpy as np

from recon.airdata.by_drag import air_by_drag
from recon.airdata.coefficients import coefficient_variables
from recon.airdata.flow import flow_along
from recon.airdata.ports.solution import solve_by_pressure
from recon.airdata.ports.variables import port_variables
from recon.airdata.result import Result
from recon.airdata.sensed import axial_deceleration
from recon.conditioning.record import ConditionedRecord
from recon.trajectory.drag import drag_trajectory
from recon.trajectory.inertial import inertial_trajectory
from recon.trajectory.lift import lift_warning, measured_lift
from recon.trajectory.motion import Trajectory


def _by_drag(conditioned: ConditionedRecord, path: Trajectory, *, ratios: bool) -> Result:
    flow = flow_along(conditioned.scenario, path)
    return air_by_drag(
        conditioned, flow, axial_deceleration(conditioned.imu, conditioned.capsule, flow), ratios=ratios
    )


def without_lift(conditioned: ConditionedRecord, *, ratios: bool) -> Result:
    """`drag`, or `ratios`, which integrates a second time with the measured angle of attack."""
    parts = conditioned.field, conditioned.start, conditioned.imu
    grid, capsule = conditioned.grid(attitude=False), conditioned.capsule
    lift = measured_lift(*parts, capsule)
    conditioned.notes.warn(*lift_warning(conditioned.start, lift, "ratios" if ratios else "drag"))
    result = _by_drag(conditioned, drag_trajectory(*parts, grid, capsule, None, lift), ratios=ratios)
    if result.solution.angles is None:
        return result
    rows = result.solution.rows
    alpha = result.solution.angles.total_or(capsule.assumed_alpha(result.flow.airspeed.value[rows]))
    alpha = alpha[np.clip(np.arange(len(grid.time)), rows.start, rows.stop - 1) - rows.start]
    return _by_drag(conditioned, drag_trajectory(*parts, grid, capsule, alpha, lift), ratios=True)


def _inertial(conditioned: ConditionedRecord) -> Trajectory:
    return inertial_trajectory(
        conditioned.field, conditioned.start, conditioned.imu, conditioned.grid(attitude=True)
    )


def with_attitude(conditioned: ConditionedRecord, *, ratios: bool) -> Result:
    """`inertial`, or `aerodatabase`, which takes the flow angles from the acceleration ratios."""
    return _by_drag(conditioned, _inertial(conditioned), ratios=ratios)


def with_ports(conditioned: ConditionedRecord) -> Result:
    """`pressure`: the inertial trajectory, with air data from the heat-shield pressures."""
    flow = flow_along(conditioned.scenario, _inertial(conditioned))
    deceleration = axial_deceleration(conditioned.imu, conditioned.capsule, flow)
    result = solve_by_pressure(conditioned, flow, deceleration)
    variables = port_variables(result, len(flow.time)) | coefficient_variables(
        conditioned, flow, deceleration, result.solution
    )
    return Result(flow, deceleration, result.solution, variables)
