"""The estimate's predictions of the measurements that were withheld from it.

    residual = z - h(x)        sigma^2 = H P H' + R

x and P are the whole state and its covariance at the measurement's time, with the sensor's own errors in
them.
"""

import numpy as np

from recon.common.variables import Variables, described
from recon.common.vectors import multiply, quaternion
from recon.estimation.sensors.common.channel import Channel
from recon.estimation.setup import FilterSetup
from recon.estimation.solvers.fit import Fit
from recon.estimation.solvers.linearisation import Workspace, linearise_measurement, workspace
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.state.layout import POSITION, SCALES, part
from scenarios import InputError
from scenarios.common.constants import Array, Indices
from scenarios.common.errors import suggest
from scenarios.common.kernels import kernel

REFUTED = 3.0  # the rms of residual over sigma that one constant error passes on 0.3 % of flights


def check_withheld(setup: FilterSetup, channels: list[Channel], model: StateSpaceModel) -> None:
    sensors, rows = [channel.sensor for channel in channels], model.measurements.rows
    withheld = {sensors[number] for number in np.unique(rows["channel"][rows["withheld"]])}
    for name in setup.conditioned.scenario.reconstruction.withhold:
        if name not in sensors:
            raise InputError(
                f"reconstruction.withhold.{name}: no sensor of that name aids the filter. "
                f"{suggest(name, dict.fromkeys(sensors))}"
            )
        if name not in withheld:
            raise InputError(
                f"reconstruction.withhold.{name}: its spans hold no measurement. Use the record's clock."
            )


@kernel
def _predict(
    model: StateSpaceModel,
    rows: Indices,
    attitudes: Array,
    states: Array,
    covariance: Array,
    work: Workspace,
    jacobians: Array,
    out: Array,
) -> None:
    for n in range(len(rows)):
        anchor = multiply(SCALES[POSITION], part(states[n], POSITION))
        out[0, n], out[1, n] = linearise_measurement(
            model, rows[n], anchor, quaternion(attitudes, n), states[n], covariance, None, work, jacobians[n]
        )


def withheld_variables(
    setup: FilterSetup, channels: list[Channel], model: StateSpaceModel, fit: Fit
) -> Variables:
    """A sensor whose predictions fail makes the estimate suspect."""
    table, found = fit.measurements, fit.estimates
    if not len(rows := np.flatnonzero(table["withheld"])):
        return {}
    kept, reported = (np.searchsorted(own, table["epoch"][rows]) for own in (fit.kept, setup.reported))
    jacobians, out = np.zeros((len(rows), len(model.state))), np.zeros((2, len(rows)))
    _predict(
        model,
        rows,
        found.attitude[reported],
        found.whole_state[kept],
        model.covariance,
        workspace(model),
        jacobians,
        out,
    )
    spread = np.array([own @ found.whole_covariance[k] @ own for own, k in zip(jacobians, kept, strict=True)])
    residual, sigma = np.full((2, len(table)), np.nan)
    residual[rows], sigma[rows] = table["value"][rows] - out[0], np.sqrt(np.maximum(spread, 0.0) + out[1])
    for number in np.unique(table["channel"][rows]):
        own, label = rows[table["channel"][rows] == number], channels[number].label
        if (ratio := float(np.sqrt(np.mean((residual[own] / sigma[own]) ** 2)))) > REFUTED:
            setup.conditioned.notes.suspect(
                f"the predictions of {label}",
                f"The withheld measurements of {label} are missed by {ratio:.1f} sigma rms. Either they are "
                "faulty, or the estimate's sigmas are too small.",
            )
    long_name = "withheld measurement less the estimate's prediction, in its channel's units"
    return {
        "reading_withheld": described(
            "reading", table["withheld"].astype(np.uint8), "1", "1 where it was withheld"
        ),
        "withheld_residual": described("reading", residual, None, long_name),
        "withheld_residual_sigma": described("reading", sigma, None, "1 sigma of that difference"),
    }
