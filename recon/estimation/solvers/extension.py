"""Copies of a state-space model with something changed or added. What is added comes last."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import block_diag

from recon.estimation.solvers.model import BIAS, TERM, StateSpaceModel
from recon.estimation.state.layout import ParameterProcesses
from scenarios.common.constants import Array, Indices


def with_rows(model: StateSpaceModel, field: str, values: NDArray[Any]) -> StateSpaceModel:
    """With new values in one field of the measurements."""
    rows = model.measurements.rows.copy()
    rows[field] = values
    return model._replace(measurements=model.measurements._replace(rows=rows))


def with_process(model: StateSpaceModel, column: int, transition: Array, noise: Array) -> StateSpaceModel:
    """A constant of the state now varies: x[k + 1] = transition[k] x[k] + noise of the variance noise[k]."""
    old = model.processes
    processes = ParameterProcesses(
        np.append(old.first, column),
        np.append(old.size, 1),
        np.append(old.place, old.transition.shape[1]),
        np.column_stack([old.transition, transition]),
        np.column_stack([old.process_noise, noise]),
    )
    return model._replace(processes=processes)


def with_bias_state(model: StateSpaceModel, rows: Indices, weight: Array) -> StateSpaceModel:
    """With one more state, of unit variance, which adds to the bias of some rows of one channel."""
    terms, bounds = model.measurements.terms, model.measurements.rows["terms"].copy()
    count = bounds[rows[0], 1] - bounds[rows[0], 0]
    own = np.zeros((len(rows), count + 1), TERM)
    own[:, :-1] = terms[bounds[rows, :1] + np.arange(count)]
    own[:, -1]["place"], own[:, -1]["column"], own[:, -1]["weight"] = BIAS, len(model.state), weight
    bounds[rows] = len(terms) + (count + 1) * (np.arange(len(rows))[:, None] + [0, 1])
    model = with_rows(model, "terms", bounds)
    return model._replace(
        measurements=model.measurements._replace(terms=np.concatenate([terms, own.ravel()])),
        estimated=np.append(model.estimated, True),
        state=np.append(model.state, 0.0),
        covariance=block_diag(model.covariance, 1.0),
    )
