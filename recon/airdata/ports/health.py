"""Ports that have plainly failed, and the likeliest of the rest.

A port has failed if for over `LOST_SECONDS` its samples are edited out, or its residual against the
prediction from the other ports and the inertial flow angles exceeds `LIMIT` sigmas and is `GROSS`. A smaller
residual may be the table's fault, so `repair` judges it. The limits are assumed.
"""

import math
from typing import NamedTuple

import numpy as np

from recon.airdata.flow import Angles
from recon.airdata.ports.model import PortModel
from recon.conditioning.ports import ConditionedPorts
from recon.conditioning.signals.edits import REPLACED, Edit
from scenarios.common.constants import Array, Mask

FEWEST_PORTS = 4
LOST_SECONDS = 2.0  # a port that is wrong, or silent while the others read, for this long has failed
LIMIT = 8.0  # sigmas
GROSS = 0.2  # relative error that no calibration explains
FAINT = 0.02  # of the peak pressure
STATIC_SIGMA = 0.3  # assumed: relative sigma of the static pressure before the temperature is known
# Assumed: the test widens the inertial angles' sigma by this factor, and adds this many radians.
ANGLE_MARGIN, ANGLE_FLOOR = 2.0, 1e-3


def silent_ports(ports: ConditionedPorts, start: float, end: float) -> dict[int, str]:
    """Ports whose samples conditioning has edited out while most of the others were good."""
    samples, failed = ports.samples, {}
    during = (samples.time >= start) & (samples.time <= end) & (samples.good.mean(axis=1) > 0.5)
    for port in range(samples.values.shape[1]):
        lost = during & ~samples.good[:, port]
        edit = np.bincount(samples.edits[lost, port] & REPLACED, samples.interval[lost], 1)
        if edit[: Edit.OUTLIER].sum() > LOST_SECONDS or not np.isfinite(ports.signal.span[port, 0]):
            cause = " and ".join(str(flag.name).lower() for flag in Edit(int(edit.argmax()))) or "silent"
            failed[port] = f"{cause} from {samples.time[lost.argmax()]:.1f} s"
    return failed


def _risen(pressure: Array) -> Mask:
    """The times after the first faint ones, at which noise or an offset is a large part of the pressure."""
    level = np.median(pressure, axis=1)
    return np.asarray(np.maximum.accumulate(level) > FAINT * level.max())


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


class Suspect(NamedTuple):
    port: int
    offset: float  # relative to its pressure
    status: str
    chi_square: float = math.nan  # that goes with it, if its failure had to be weighed


def furthest_port(
    model: PortModel, angles: Angles, static_ratio: Array, time: Array, pressure: Array, variance: Array
) -> Suspect | None:
    """The port that disagrees most with the others, if they disagree beyond `LIMIT` for long enough."""
    sigmas, relative = _leave_one_out_residuals(model, angles, static_ratio, pressure, variance)
    wrong = (sigmas.max(axis=1) > LIMIT) & _risen(pressure)
    if np.gradient(time)[wrong].sum() <= LOST_SECONDS:
        return None
    worst = int(np.argmax(np.sum(sigmas[wrong] ** 2, axis=0)))
    offset = float(np.median(relative[wrong, worst]))
    status = f"{100.0 * offset:.1f} % off the others from {time[wrong][0]:.1f} s"
    return Suspect(int(model.ports[worst]), offset, status)


def unsteady_ports(model: PortModel, angles: Angles, static_ratio: Array, pressure: Array) -> list[Suspect]:
    """Every port, by how much its gain varies against the median port's at the inertial angles."""
    predicted = model.linearised(first_guess(model, angles, static_ratio, pressure))[0]
    weight = _risen(pressure) / (np.hypot(angles.alpha.sigma, angles.beta.sigma) + ANGLE_FLOOR) ** 2
    gain = pressure / predicted
    gain -= np.average(gain, axis=0, weights=weight)
    gain -= np.median(gain, axis=1, keepdims=True)
    scatter = np.sqrt(np.average(gain**2, axis=0, weights=weight))
    return [
        Suspect(
            int(model.ports[n]),
            float(scatter[n]),
            f"unsteady against the others by {100 * scatter[n]:.1f} % rms",
        )
        for n in np.argsort(-scatter)
    ]
