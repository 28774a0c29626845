"""What a solver needs to know of a problem: its state-space model.

    y[k]     = offset[k] + G[k] x[k]                   the physical vector (`state/layout.py`)
    x[k + 1] = f(y[k] + input noise)                   for the propagated states: `propagate`
    x[k + 1] = Phi x[k] + process noise                for the parameters (`state/processes.py`)
    z[m]     = b + (1 + s) h + q h^2 + noise           with h = h(y[k], a): `evaluate`

A measurement's bias b, scale factor s, nonlinearity q and own arguments a are each a constant plus any number
of terms that are linear in the state. The attitude is a quaternion beside the state, which holds its error.
"""

from typing import Any, NamedTuple

import numpy as np

from recon.common.vectors import Quaternion
from recon.estimation.state.epochs import Records
from recon.estimation.state.layout import ParameterProcesses, StateMap
from scenarios.common.constants import Array, Mask
from scenarios.common.kernels import interface

BIAS, SCALE_FACTOR, NONLINEARITY, OWN = 0, 1, 2, 3  # places among a measurement's arguments

MEASUREMENT = np.dtype(
    [
        ("epoch", np.intp),
        ("channel", np.intp),
        ("function", np.intp),  # which h
        ("value", "f8"),  # z
        ("variance", "f8"),  # R
        ("left_out", "?"),  # it is predicted, and not used
        ("withheld", "?"),  # it is left out because the user asked
        ("arguments", np.intp, 2),  # its first row in `Measurements.arguments`, and the row after its last
        ("terms", np.intp, 2),  # the same in `Measurements.terms`
    ],
    align=True,
)
ARGUMENT = np.dtype([("constant", "f8"), ("variance", "f8")])  # the variance is that of white noise on it
TERM = np.dtype([("place", np.intp), ("column", np.intp), ("weight", "f8")])  # adds weight * x[column]


class Measurements(NamedTuple):
    """Scalar measurements in the order of time."""

    rows: Records
    arguments: Records  # the own arguments, whose places count from `OWN`
    terms: Records
    most_arguments: int  # the most places that any measurement uses


class StateSpaceModel(NamedTuple):
    dynamics: Any  # a named tuple, whose type chooses `propagate` and `evaluate`
    has_attitude: bool
    state_map: StateMap
    processes: ParameterProcesses
    measurements: Measurements
    estimated: Mask  # False for the states of considered parameters
    state: Array  # the prior, at the first epoch
    attitude: Quaternion
    covariance: Array


@interface
def propagate(
    dynamics: Any, k: int, attitude: Quaternion, physical: Array, out: Array, jacobian: Array
) -> Quaternion:
    """f: put the propagated states after step k into `out`, in SI units, and return the new attitude.

    `jacobian` gets df/dy. It is zero on entry, or empty if it is not wanted.
    """
    raise NotImplementedError


@interface
def evaluate(
    dynamics: Any,
    function: int,
    k: int,
    attitude: Quaternion,
    physical: Array,
    arguments: Array,
    jacobian: Array,
) -> float:
    """h: the value of measurement function number `function` at epoch k.

    `jacobian` gets dh/dy and after that dh/da. It is zero on entry, or empty if it is not wanted.
    """
    raise NotImplementedError
