"""The linear model of one measurement or one step, in terms of the state.

The extended filter takes the models' own Jacobians at the current estimate. The unscented filter takes the
regression through its sigma points. Either is with respect to the physical vector, and is brought to the
state here by the chain rule.
"""

from typing import Any, NamedTuple

import numpy as np

from recon.common.vectors import Quaternion, Vector
from recon.estimation.solvers.algebra import map_rows, physical_covariance, to_physical
from recon.estimation.solvers.curvature import to_cartesian, transform_covariance, transform_jacobian
from recon.estimation.solvers.model import (
    BIAS,
    NONLINEARITY,
    OWN,
    SCALE_FACTOR,
    Measurements,
    StateSpaceModel,
    evaluate,
    propagate,
)
from recon.estimation.solvers.unscented import SigmaPoints, unscented_evaluate, unscented_propagate
from recon.estimation.state.layout import DELTA_V, PHYSICAL, PROPAGATED, SCALES
from scenarios.common.constants import Array
from scenarios.common.kernels import kernel


class Workspace(NamedTuple):
    """Arrays for a filter to work in, so that its loop allocates nothing."""

    physical: Array
    propagated: Array
    arguments: Array
    partials: Array  # dh/dy, and then dh/da
    transform: Array
    gain: Array
    rows: Array
    column: Array


def workspace(model: StateSpaceModel) -> Workspace:
    size, arguments = len(model.state), model.measurements.most_arguments
    shapes = [
        PHYSICAL,
        PROPAGATED,
        arguments,
        PHYSICAL + arguments,
        (3, 3),
        size,
        (PHYSICAL, size),
        (PHYSICAL, 1),
    ]
    return Workspace(*(np.zeros(shape) for shape in shapes))


@kernel
def _fill_arguments(measurements: Measurements, row: Any, state: Array, out: Array) -> None:
    """Each argument is its constant, plus its terms in the state."""
    out[BIAS] = out[SCALE_FACTOR] = out[NONLINEARITY] = 0.0
    first = row["arguments"][0]
    for n in range(first, row["arguments"][1]):
        out[OWN + n - first] = measurements.arguments[n]["constant"]
    for n in range(row["terms"][0], row["terms"][1]):
        term = measurements.terms[n]
        out[term["place"]] += term["weight"] * state[term["column"]]


@kernel
def linearise_measurement(
    model: StateSpaceModel,
    m: int,
    anchor: Vector,
    attitude: Quaternion,
    state: Array,
    covariance: Array,
    sigma_points: SigmaPoints | None,
    work: Workspace,
    jacobian: Array,
) -> tuple[float, float]:
    """The predicted measurement and its noise variance R. `jacobian`, zero on entry, gets H = dz/dx.

    A scale factor multiplies the prediction and not the measurement, whose noise would bias it. Its product
    with dh/dy is left out of H: it is tiny, and would make an error that all sensors share seem observable.
    A sensor that wants the measurement there, as the radar's range does, gives it as a term of its bias.
    """
    measurements, state_map = model.measurements, model.state_map
    row, physical, arguments, partials = measurements.rows[m], work.physical, work.arguments, work.partials
    k, function, noise = row["epoch"], row["function"], row["variance"]
    to_physical(state_map, k, state, physical)
    _fill_arguments(measurements, row, state, arguments)
    partials.fill(0.0)
    if sigma_points is None:
        to_cartesian(anchor, physical, work.transform)
        value = evaluate(model.dynamics, function, k, attitude, physical, arguments[OWN:], partials)
        transform_jacobian(work.transform, partials)
    else:
        map_rows(state_map, k, covariance, work.rows)
        physical_covariance(state_map, k, work.rows, sigma_points.covariance)
        value, scatter = unscented_evaluate(
            sigma_points, model.dynamics, function, k, anchor, attitude, physical, arguments[OWN:], partials
        )
        noise += scatter

    for entry in range(len(state_map.row)):
        jacobian[state_map.column[entry]] += state_map.weight[k, entry] * partials[state_map.row[entry]]
    for n in range(row["terms"][0], row["terms"][1]):
        term, place = measurements.terms[n], measurements.terms[n]["place"]
        partial = value**place if place < OWN else partials[PHYSICAL + place - OWN]
        jacobian[term["column"]] += term["weight"] * partial
    first = row["arguments"][0]
    for n in range(first, row["arguments"][1]):
        noise += measurements.arguments[n]["variance"] * partials[PHYSICAL + n - first] ** 2
    return value + (
        arguments[BIAS] + value * (arguments[SCALE_FACTOR] + value * arguments[NONLINEARITY])
    ), noise


@kernel
def linearise_step(
    model: StateSpaceModel,
    k: int,
    anchor: Vector,
    attitude: Quaternion,
    covariance: Array,
    sigma_points: SigmaPoints | None,
    work: Workspace,
    jacobian: Array,
    process_noise: Array,
) -> Quaternion:
    """Put f(`work.physical`) into `work.propagated`, and return the next attitude.

    `jacobian` gets J = df/dy, and `process_noise` gets J N J' with N the variances of the IMU's white noise,
    plus the scatter of any sigma points. The rows of both are in the state's units.
    """
    state_map, physical, input_noise = model.state_map, work.physical, model.state_map.input_noise[k]
    process_noise.fill(0.0)
    to_cartesian(anchor, physical, work.transform)
    if sigma_points is None:
        attitude = propagate(model.dynamics, k, attitude, physical, work.propagated, jacobian)
    else:
        map_rows(state_map, k, covariance, work.rows)
        physical_covariance(state_map, k, work.rows, sigma_points.covariance)
        transform_covariance(work.transform, sigma_points.covariance)
        attitude = unscented_propagate(
            sigma_points, model, k, attitude, physical, work.propagated, jacobian, process_noise
        )
    for i in range(PROPAGATED):
        transform_jacobian(work.transform, jacobian[i])
        factor = 1.0 / SCALES[i]
        for j in range(PHYSICAL):
            jacobian[i, j] *= factor
    for i in range(PROPAGATED):
        for j in range(i + 1):
            total = process_noise[i, j] / (SCALES[i] * SCALES[j])
            for n in range(len(input_noise)):
                total += jacobian[i, DELTA_V + n] * input_noise[n] * jacobian[j, DELTA_V + n]
            process_noise[i, j] = process_noise[j, i] = total
    return attitude
