"""The IMUs as a filter's inputs: how several are weighted, and their errors as parameters.

    error of axis i = bias + drift + offset of the gain range + scale u_i + sum of misalignment_ij u_j + noise

u is the triad's output. The drift is a first-order Gauss-Markov process, and the noise is white. Its variance
over each step is the filter's process noise on the increments, N in `solvers/algebra.py`.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.imu.zero import BIAS, DRIFT, OFFSETS, prior_zero
from recon.conditioning.signals.signal import Signal
from recon.estimation.state.epochs import Epochs
from recon.estimation.state.layout import DELTA_ANGLE, DELTA_V
from recon.estimation.state.parameters import Parameters, Term
from recon.estimation.state.processes import gauss_markov
from scenarios.common.constants import Array
from scenarios.config.schema.sensors import Triad

OVERHANG = 0.5  # s: a record's last sample is held for this long, to reach a touchdown just after it
FLIGHT = 200.0  # s: the time over which a bias is weighed against noise, in the weights of two IMUs
ROWS = {"accelerometer": DELTA_V, "gyro": DELTA_ANGLE}


@dataclass(frozen=True)
class WeightedSignal:
    signal: Signal
    weight: Array  # in each step


def extended(signal: Signal, until: float) -> Signal:
    """With its last value held. Its variance is that of the last second, plus that of ceasing at any time."""
    if not 0.0 < until - signal.edges[-1] <= OVERHANG:
        return signal
    width, recent = until - signal.edges[-1], signal.centre > signal.edges[-1] - 1.0
    last = signal.mean[signal.centre >= min(signal.edges[-1] - 0.05, signal.centre[-1])].mean(axis=0)
    sigma = np.sqrt(np.mean((signal.mean[recent] - last) ** 2, axis=0) + last**2 / 3.0)
    added = {"mean": last, "noise": sigma**2 * width, "memory": np.full(3, width), "guessed": sigma}
    longer: dict[str, Any] = {key: np.vstack([getattr(signal, key), row]) for key, row in added.items()}
    span = np.where(signal.span == signal.edges[-1], until, signal.span)
    return replace(signal, edges=np.append(signal.edges, until), span=span, **longer)


def over_steps(signal: Signal, values: Array, epochs: Epochs) -> Array:
    return signal.between(values, epochs.time, epochs.time + epochs.duration)


def weighted_signals(signals: list[Signal], triads: list[Triad], epochs: Epochs) -> list[WeightedSignal]:
    """Weights in inverse proportion to each one's variance. So a gap in one IMU is filled by the other."""
    if len(signals) == 1:
        return [WeightedSignal(signals[0], np.ones(len(epochs.time)))]
    weights = []
    for signal, triad in zip(signals, triads, strict=True):
        noise = over_steps(signal, signal.noise, epochs).mean(axis=1) / np.maximum(epochs.duration, 1e-9)
        running = (epochs.time >= signal.span[:, 0].max()) & (
            epochs.time + epochs.duration <= signal.span[:, 1].min()
        )
        weights.append((running + 1e-30) / (noise + FLIGHT * (triad.bias**2 + triad.drift**2) + 1e-30))
    return [
        WeightedSignal(signal, weight / sum(weights)) for signal, weight in zip(signals, weights, strict=True)
    ]


def triad_terms(
    parameters: Parameters,
    epochs: Epochs,
    name: str,
    kind: str,
    imu: ConditionedImu,
    axis: int,
    values: Array,
) -> list[Term]:
    """The error of one axis at each epoch, where the three axes read `values`."""
    sensed = kind == "accelerometer"
    triad, units = (imu.sheet.accelerometer.triad, "m/s2") if sensed else (imu.gyro, "rad/s")
    zero, label = imu.zero if sensed else prior_zero(triad), f"{name} {kind} {'xyz'[axis]}"
    covariance = zero.root[axis].T @ zero.root[axis]
    first = f"{label} bias" not in parameters.by_name

    drifting = gauss_markov(epochs.duration / triad.drift_time)
    terms: list[Term] = [
        (parameters.add(f"{kind}_bias", f"{label} bias", units, covariance[BIAS, BIAS] ** 0.5), 1.0),
        (parameters.add(f"{kind}_drift", f"{label} drift", units, triad.drift, drifting), 1.0),
    ]
    gain = imu.gain[imu.force.row(epochs.time + 0.5 * epochs.duration), axis] * sensed
    for n, sigma in enumerate(triad.offsets):
        terms.append(
            (parameters.add(f"{kind}_bias", f"{label} offset {n + 1}", units, sigma), 1.0 * (gain == n))
        )
    if first:
        # The bias was calibrated before the first epoch, and the drift has gone on since.
        kept = np.ones(OFFSETS + len(triad.offsets))
        kept[DRIFT] = np.exp(-abs(epochs.time[0] - zero.time) / triad.drift_time)
        covariance = covariance * np.outer(kept, kept) + np.diag(triad.drift**2 * (1.0 - kept**2))
        parameters.set_prior([parameter for parameter, _ in terms], covariance)

    terms.append(
        (parameters.add(f"{kind}_scale", f"{label} scale", "1", triad.scale_factor), values[:, axis])
    )
    for other in range(3):
        if other != axis and values[:, other].any():
            alignment = f"{label} tilt towards {'xyz'[other]}"
            terms.append(
                (parameters.add(f"{kind}_alignment", alignment, "rad", triad.misalignment), values[:, other])
            )
    return terms


def add_triad_errors(
    parameters: Parameters,
    epochs: Epochs,
    name: str,
    kind: str,
    imu: ConditionedImu,
    weighted: WeightedSignal,
    axes: int = 3,
) -> None:
    """One triad's part in the errors of the increments, from its data sheet."""
    signal, row = weighted.signal, ROWS[kind]
    values = over_steps(signal, signal.mean, epochs) / np.maximum(epochs.duration, 1e-9)[:, None]
    noise = np.abs(over_steps(signal, signal.noise, epochs)) * weighted.weight[:, None] ** 2
    for axis in range(axes):
        parameters.input_noise[:, row - DELTA_V + axis] += noise[:, axis]
        for parameter, weight in triad_terms(parameters, epochs, name, kind, imu, axis, values):
            parameters.connect(row + axis, parameter, weight * weighted.weight * epochs.duration)
