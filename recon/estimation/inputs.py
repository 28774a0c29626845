"""The IMUs as a filter's inputs: how several are weighted, and their errors as parameters."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.imu.zero import BIAS, DRIFT, OFFSETS, prior_zero
from recon.conditioning.signals.signal import Signal
from recon.estimation.layout import FORCE, TURN
from recon.estimation.nodes import Nodes
from recon.estimation.parameters import Parameters, Term
from recon.estimation.processes import fading
from scenarios.common.constants import Array
from scenarios.config.schema.sensors import Triad

OVERHANG = 0.5  # s: a record's last sample is held for this long, to reach a touchdown just after it
FLIGHT = 200.0  # s: the time over which a bias is weighed against noise, to share out two IMUs
ROWS = {"accelerometer": FORCE, "gyro": TURN}


@dataclass(frozen=True)
class Share:
    signal: Signal
    weight: Array  # in each step


def held(signal: Signal, until: float) -> Signal:
    """With its last value held. It is as uncertain as it varied in its last second, and may have ceased."""
    if not 0.0 < until - signal.edges[-1] <= OVERHANG:
        return signal
    width, recent = until - signal.edges[-1], signal.centre > signal.edges[-1] - 1.0
    last = signal.mean[signal.centre >= min(signal.edges[-1] - 0.05, signal.centre[-1])].mean(axis=0)
    doubt = np.sqrt(np.mean((signal.mean[recent] - last) ** 2, axis=0) + last**2 / 3.0)
    added = {"mean": last, "noise": doubt**2 * width, "memory": np.full(3, width), "guessed": doubt}
    longer: dict[str, Any] = {key: np.vstack([getattr(signal, key), row]) for key, row in added.items()}
    span = np.where(signal.span == signal.edges[-1], until, signal.span)
    return replace(signal, edges=np.append(signal.edges, until), span=span, **longer)


def over_steps(signal: Signal, values: Array, nodes: Nodes) -> Array:
    return signal.between(values, nodes.time, nodes.time + nodes.duration)


def shares(signals: list[Signal], triads: list[Triad], nodes: Nodes) -> list[Share]:
    """In inverse proportion to each one's error. So a gap in one IMU is filled by the other."""
    if len(signals) == 1:
        return [Share(signals[0], np.ones(len(nodes.time)))]
    weights = []
    for signal, triad in zip(signals, triads, strict=True):
        noise = over_steps(signal, signal.noise, nodes).mean(axis=1) / np.maximum(nodes.duration, 1e-9)
        running = (nodes.time >= signal.span[:, 0].max()) & (
            nodes.time + nodes.duration <= signal.span[:, 1].min()
        )
        weights.append((running + 1e-30) / (noise + FLIGHT * (triad.bias**2 + triad.drift**2) + 1e-30))
    return [Share(signal, weight / sum(weights)) for signal, weight in zip(signals, weights, strict=True)]


def triad_terms(
    parameters: Parameters, nodes: Nodes, name: str, kind: str, imu: ConditionedImu, axis: int, values: Array
) -> list[Term]:
    """The error of one axis at each node, where the three axes read `values`."""
    sensed = kind == "accelerometer"
    triad, units = (imu.sheet.accelerometer.triad, "m/s2") if sensed else (imu.gyro, "rad/s")
    zero, label = imu.zero if sensed else prior_zero(triad), f"{name} {kind} {'xyz'[axis]}"
    covariance = zero.root[axis].T @ zero.root[axis]
    first = f"{label} bias" not in parameters.by_name

    drifting = fading(nodes.duration / triad.drift_time)
    terms: list[Term] = [
        (parameters.add(f"{kind}_bias", f"{label} bias", units, covariance[BIAS, BIAS] ** 0.5), 1.0),
        (parameters.add(f"{kind}_drift", f"{label} drift", units, triad.drift, drifting), 1.0),
    ]
    gain = imu.gain[imu.force.row(nodes.time + 0.5 * nodes.duration), axis] * sensed
    for n, sigma in enumerate(triad.offsets):
        terms.append(
            (parameters.add(f"{kind}_bias", f"{label} offset {n + 1}", units, sigma), 1.0 * (gain == n))
        )
    if first:
        # The zero was taken before the first node, and the drift has gone on since.
        kept = np.ones(OFFSETS + len(triad.offsets))
        kept[DRIFT] = np.exp(-abs(nodes.time[0] - zero.time) / triad.drift_time)
        covariance = covariance * np.outer(kept, kept) + np.diag(triad.drift**2 * (1.0 - kept**2))
        parameters.already_known([parameter for parameter, _ in terms], covariance)

    terms.append(
        (parameters.add(f"{kind}_scale", f"{label} scale", "1", triad.scale_factor), values[:, axis])
    )
    for other in range(3):
        if other != axis and values[:, other].any():
            tilt = f"{label} tilt towards {'xyz'[other]}"
            terms.append(
                (parameters.add(f"{kind}_alignment", tilt, "rad", triad.misalignment), values[:, other])
            )
    return terms


def add_triad_errors(
    parameters: Parameters,
    nodes: Nodes,
    name: str,
    kind: str,
    imu: ConditionedImu,
    share: Share,
    axes: int = 3,
) -> None:
    """One triad's part in the errors of the increments, from its data sheet."""
    signal, row = share.signal, ROWS[kind]
    values = over_steps(signal, signal.mean, nodes) / np.maximum(nodes.duration, 1e-9)[:, None]
    noise = np.abs(over_steps(signal, signal.noise, nodes)) * share.weight[:, None] ** 2
    for axis in range(axes):
        parameters.noise[:, row - FORCE + axis] += noise[:, axis]
        for parameter, weight in triad_terms(parameters, nodes, name, kind, imu, axis, values):
            parameters.feed(row + axis, parameter, weight * share.weight * nodes.duration)
