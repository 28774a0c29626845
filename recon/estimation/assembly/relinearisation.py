"""A problem assembled again, about a trajectory that is better than dead reckoning."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial.transform import Rotation

from recon.common.uncertain import Uncertain
from recon.estimation.assembly.own_measurements import passes_for
from recon.estimation.assembly.problem import Assembled, assemble
from recon.estimation.dynamics.model import dead_reckon
from recon.estimation.sensors.common.linear import NAVIGATION
from recon.estimation.sensors.user.measurement import Measurement
from recon.estimation.solvers.fit import filter_and_smooth
from recon.estimation.solvers.history import Request
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.solvers.smoothing.linearised import Reference
from recon.estimation.state.layout import POSITION, PROPAGATED, SCALES, VELOCITY, three
from recon.trajectory.motion import Trajectory


def dead_reckoned(model: StateSpaceModel) -> Reference:
    count, start = len(model.state_map.weight), model.state[:PROPAGATED] * SCALES
    values, attitudes = dead_reckon(
        model.dynamics, model.state_map.offset, start, model.attitude, count, np.empty((count, 0, 0))
    )
    return Reference(values / SCALES, attitudes).of_size(len(model.state))


def _carried(reference: Reference, old: Assembled, new: Assembled) -> Reference:
    """The parameters may have other columns in the new problem."""
    carried = reference.of_size(PROPAGATED).of_size(len(new.model.state))
    for own in new.setup.parameters.present:
        before = old.setup.parameters.by_name.get(own.name)
        if before and before.column and own.column:
            values = reference.state[:, before.column : before.column + own.states]
            carried.state[:, own.column : own.column + own.states] = values
    return carried


def reassembled(
    problem: Assembled, measurements: Sequence[Measurement], model: StateSpaceModel, reference: Reference
) -> tuple[Assembled, Reference]:
    """`reference` is the smoothed trajectory of `model`, which is the problem's own or a repair of it."""
    setup, names = problem.setup, {each.name for each in measurements}
    position, velocity = (Uncertain(reference.state[:, three(n)] * SCALES[n]) for n in (POSITION, VELOCITY))
    position = Uncertain(position.value, setup.track.position.errors)  # over a map, it keeps its spread
    attitude = Rotation.from_quat(reference.attitude, scalar_first=True) if setup.strapdown else None
    own = [channel for channel in problem.channels if channel.sensor in names]
    track = Trajectory(setup.epochs.time, position, velocity, attitude)
    new = assemble(setup.conditioned, own, smoothed=track)
    if passes := passes_for(new, measurements):
        request = Request(passes.epochs, NAVIGATION, passes.epochs[-1:])
        about = filter_and_smooth(model, request, np.inf, "rts", reference=reference).estimates
        new = passes.assembled(passes.linearised(about))
    return new, _carried(reference, problem, new)
