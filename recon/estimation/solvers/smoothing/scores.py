"""What the measurements say of each error that the model may lack: a by-product of the smoother.

Let an unmodelled error of size b enter the state at epoch k along the direction d. With the smoother's lambda
and Lambda there, before that epoch's measurements (`smoothers.py`),

    ln(likelihood) = constant + s b - n b^2 / 2        s = d' lambda        n = d' Lambda d

s is the *score* and n the *information*. If the model is right, s has the variance n (de Jong and Penzer
1998). The same holds for an error in one measurement, with s = v / S - K' lambda and n = 1 / S + K' Lambda K.
"""

from typing import NamedTuple

import numpy as np

from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.state.layout import DELTA_V, PHYSICAL, PROPAGATED, ParameterProcesses
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel

INPUTS = PHYSICAL - DELTA_V


class Scores(NamedTuple):
    # For each epoch and state:
    adjoint: Array  # lambda
    information: Array  # the diagonal of Lambda
    first_information: Array  # the whole of Lambda at the first epoch
    # For each step and each of the IMU's six increments:
    input_score: Array
    input_information: Array
    # For each block of `ParameterProcesses`, summed over the steps:
    process_square: Array  # lambda' Q lambda
    process_information: Array  # trace(Lambda Q)
    # For each measurement, or zero if it was not used:
    measurement_score: Array
    measurement_information: Array


def empty_scores(model: StateSpaceModel) -> Scores:
    steps, size = len(model.state_map.weight), len(model.state)
    blocks, count = len(model.processes.first), len(model.measurements.rows)
    shapes = [(steps, size)] * 2 + [(size, size)] + [(steps, INPUTS)] * 2 + [blocks] * 2 + [count] * 2
    return Scores(*(np.zeros(shape) for shape in shapes))


@kernel
def store_epoch(scores: Scores, k: int, adjoint: Array, information: Array) -> None:
    for i in range(len(adjoint)):
        scores.adjoint[k, i], scores.information[k, i] = adjoint[i], information[i, i]


@kernel
def store_step(
    scores: Scores, processes: ParameterProcesses, k: int, jacobian: Array, adjoint: Array, information: Array
) -> None:
    """`adjoint` and `information` are those of the epoch after step k."""
    for n in range(INPUTS):
        score, total = 0.0, 0.0
        for i in range(PROPAGATED):
            weight = jacobian[i, DELTA_V + n]
            if weight != 0.0:
                score += weight * adjoint[i]
                for j in range(PROPAGATED):
                    total += weight * information[i, j] * jacobian[j, DELTA_V + n]
        scores.input_score[k, n], scores.input_information[k, n] = score, total
    for block in range(len(processes.first)):
        first, size, place = processes.first[block], processes.size[block], processes.place[block]
        for i in range(size):
            for j in range(size):
                noise = processes.process_noise[k, place + i * size + j]
                scores.process_square[block] += adjoint[first + i] * noise * adjoint[first + j]
                scores.process_information[block] += noise * information[first + i, first + j]
