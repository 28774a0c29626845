"""The direct methods: a trajectory integrated from the entry state, and then an air-data stage."""

from dataclasses import replace

import numpy as np

from recon.airdata.by_drag import air_by_drag
from recon.airdata.coefficients import coefficient_variables
from recon.airdata.flow import Flow, flow_along
from recon.airdata.ports.solution import solve_by_pressure
from recon.airdata.ports.variables import port_variables
from recon.airdata.result import Result
from recon.airdata.sensed import axial_deceleration
from recon.common.uncertain import Uncertain
from recon.conditioning.record import ConditionedRecord
from recon.trajectory.departure import Departure
from recon.trajectory.drag import drag_trajectory
from recon.trajectory.inertial import inertial_trajectory
from recon.trajectory.lift import measured_lift, report_lift
from recon.trajectory.motion import Trajectory


def _along(
    conditioned: ConditionedRecord, path: Trajectory, departure: Departure | None
) -> tuple[Flow, Uncertain]:
    """The flow and the deceleration, with errors that cover what the witness found."""
    flow = flow_along(conditioned.scenario, departure.covering(path) if departure else path)
    deceleration = axial_deceleration(conditioned.imu, conditioned.capsule, flow)
    return flow, deceleration + departure.deceleration_error(flow.time) if departure else deceleration


def _by_drag(
    conditioned: ConditionedRecord, path: Trajectory, departure: Departure | None, *, ratios: bool
) -> Result:
    result = air_by_drag(conditioned, *_along(conditioned, path, departure), ratios=ratios)
    return replace(result, ground=departure.ground if departure else None)


def without_lift(
    conditioned: ConditionedRecord, departure: Departure | None = None, *, ratios: bool
) -> Result:
    """`drag`, or `ratios`, which integrates a second time with the measured angle of attack."""
    parts = conditioned.field, conditioned.start, conditioned.imu
    grid, capsule = conditioned.grid(attitude=False), conditioned.capsule
    lift = measured_lift(*parts, capsule)
    report_lift(conditioned.start, lift, "ratios" if ratios else "drag", conditioned.notes)
    result = _by_drag(
        conditioned, drag_trajectory(*parts, grid, capsule, None, lift), departure, ratios=ratios
    )
    if result.solution.angles is None:
        return result
    rows = result.solution.rows
    alpha = result.solution.angles.total_or(capsule.assumed_alpha(result.flow.airspeed.value[rows]))
    alpha = alpha[np.clip(np.arange(len(grid.time)), rows.start, rows.stop - 1) - rows.start]
    return _by_drag(conditioned, drag_trajectory(*parts, grid, capsule, alpha, lift), departure, ratios=True)


def _inertial(conditioned: ConditionedRecord) -> Trajectory:
    return inertial_trajectory(
        conditioned.field, conditioned.start, conditioned.imu, conditioned.grid(attitude=True)
    )


def with_attitude(
    conditioned: ConditionedRecord, departure: Departure | None = None, *, ratios: bool
) -> Result:
    """`inertial`, or `aerodatabase`, which takes the flow angles from the acceleration ratios."""
    return _by_drag(conditioned, _inertial(conditioned), departure, ratios=ratios)


def with_ports(conditioned: ConditionedRecord, departure: Departure | None = None) -> Result:
    """`pressure`: the inertial trajectory, with air data from the heat-shield pressures."""
    flow, deceleration = _along(conditioned, _inertial(conditioned), departure)
    result = solve_by_pressure(conditioned, flow, deceleration)
    variables = port_variables(result, len(flow.time)) | coefficient_variables(
        conditioned, flow, deceleration, result.solution
    )
    return Result(flow, deceleration, result.solution, variables, departure.ground if departure else None)
