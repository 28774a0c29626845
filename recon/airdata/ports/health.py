"""Detection and isolation of failed ports.

A port has failed if its samples are edited out, or if its residual against the prediction from the other
ports and the inertial flow angles exceeds `LIMIT` sigmas, for over `LOST_SECONDS`. The limits are assumed.
"""

from dataclasses import replace

import numpy as np

from recon.airdata.flow import Angles
from recon.airdata.ports.model import PortModel
from recon.conditioning.ports import ConditionedPorts
from recon.conditioning.signals.edits import Edit
from scenarios.common.constants import Array

FEWEST_PORTS = 4
LOST_SECONDS = 2.0  # a port that is wrong, or silent while the others read, for this long has failed
LIMIT = 8.0  # sigmas
GROSS = 0.2  # relative error that no calibration explains
STATIC_SIGMA = 0.3  # assumed: relative sigma of the static pressure before the temperature is known
# Assumed: the test widens the inertial angles' sigma by this factor, and adds this many radians.
ANGLE_MARGIN, ANGLE_FLOOR = 2.0, 1e-3


def silent_ports(ports: ConditionedPorts, start: float, end: float) -> dict[int, str]:
    """Ports whose samples conditioning has edited out while most of the others were good."""
    samples, failed = ports.samples, {}
    during = (samples.time >= start) & (samples.time <= end) & (samples.good.mean(axis=1) > 0.5)
    for port in range(samples.values.shape[1]):
        lost = during & ~samples.good[:, port]
        edit = np.bincount(samples.edits[lost, port], samples.interval[lost], 1)
        if edit[: Edit.OUTLIER].sum() > LOST_SECONDS or not np.isfinite(ports.signal.span[port, 0]):
            cause = " and ".join(str(flag.name).lower() for flag in Edit(int(edit.argmax()))) or "silent"
            failed[port] = f"{cause} from {samples.time[lost.argmax()]:.1f} s"
    return failed


def first_guess(model: PortModel, angles: Angles, static_ratio: Array, pressure: Array) -> Array:
    """The inertial angles, with the dynamic pressure that the median port gives at them."""
    unit = np.column_stack([angles.alpha.value, angles.beta.value, np.ones(len(pressure)), static_ratio])
    dynamic = np.maximum(np.median(pressure / np.maximum(model.linearised(unit)[0], 1e-3), axis=1), 1e-6)
    return np.column_stack([unit[:, :2], dynamic, dynamic * static_ratio])


def _leave_one_out_residuals(
    model: PortModel, angles: Angles, static_ratio: Array, pressure: Array, variance: Array
) -> tuple[Array, Array]:
    """Each port's residual against the prediction from the others: in sigmas, and relative to its pressure.

    The two side ports alone cannot tell which of them is wrong, so the inertial angles serve as a prior.
    """
    state = first_guess(model, angles, static_ratio, pressure)
    predicted, jacobian = model.linearised(state)
    angle = ANGLE_MARGIN * np.hypot(angles.alpha.sigma, angles.beta.sigma) + ANGLE_FLOOR
    root = jacobian * np.column_stack([angle, angle, state[:, 2], STATIC_SIGMA * state[:, 3]])[:, None]
    variance = variance + (state[:, 2] * angle**2)[:, None] ** 2  # linearisation error at such angles
    information = np.linalg.inv(
        root @ root.transpose(0, 2, 1) + variance[..., None] * np.eye(len(model.ports))
    )
    score, weight = (
        np.einsum("kij,kj->ki", information, pressure - predicted),
        np.einsum("kii->ki", information),
    )
    return np.abs(score) / np.sqrt(weight), np.abs(score / weight / predicted)


def disagreeing_ports(
    model: PortModel, angles: Angles, static_ratio: Array, time: Array, pressure: Array, variance: Array
) -> tuple[dict[int, str], bool]:
    """The ports to drop, worst first, and whether the rest then agree within `variance`.

    If no choice of ports agrees, the table or the data sheet is at fault, and only gross failures go.
    """
    failed: dict[int, str] = {}
    gross: dict[int, str] = {}
    step = np.gradient(time)
    while True:
        keep = ~np.isin(model.ports, list(failed))
        trial = replace(model, ports=model.ports[keep])
        sigmas, relative = _leave_one_out_residuals(
            trial, angles, static_ratio, pressure[:, keep], variance[:, keep]
        )
        wrong = sigmas.max(axis=1) > LIMIT
        if step[wrong].sum() <= LOST_SECONDS:
            return failed, True
        worst = int(np.argmax(np.sum(sigmas[wrong] ** 2, axis=0)))
        port, residual = int(trial.ports[worst]), float(np.median(relative[wrong, worst]))
        failed[port] = f"{100.0 * residual:.1f} % off the others from {time[wrong][0]:.1f} s"
        if residual > GROSS:
            gross[port] = failed[port]
        if keep.sum() <= FEWEST_PORTS + (residual <= GROSS):
            return gross, False
