"""The IMUs as a filter's inputs: how several are weighted, and their errors as parameters.

    error of axis i = bias + drift + offset of the gain range + scale u_i + sum of misalignment_ij u_j + noise

u is the triad's output. The drift is a first-order Gauss-Markov process, and the noise is white. Its variance
over each step is the filter's process noise on the increments, N in `solvers/algebra.py`.

A clock error e (`clocks.py`) delays the running total of u. So it adds to the increment of each step

    -(e u at its end - e u at its start)

and, if the IMU samples u and not its integral, the clock's rate times u dt.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.imu.zero import BIAS, DRIFT, OFFSETS, prior_zero
from recon.conditioning.signals.signal import Signal
from recon.estimation.dynamics.clocks import clock_terms
from recon.estimation.state.epochs import Epochs
from recon.estimation.state.layout import DELTA_ANGLE, DELTA_V
from recon.estimation.state.parameters import Parameters, Reach, Source, Term
from recon.estimation.state.processes import gauss_markov
from scenarios.common.constants import Array
from scenarios.config.schema.sensors import Triad

OVERHANG = 0.5  # s: a record's last sample is held for this long, to reach a touchdown just after it
FLIGHT = 200.0  # s: the time over which a bias is weighed against noise, in the weights of two IMUs
ROWS = {"accelerometer": DELTA_V, "gyro": DELTA_ANGLE}
KEYS = {
    "accelerometer": {"bias": "bias_m_s2", "drift": "drift_m_s2"},
    "gyro": {"bias": "bias_deg_h", "drift": "drift_deg_h"},
}
# s, assumed: u at an epoch is its mean over this long to either side. Noise that is left in u would seem to
# measure the clock's error, and to find it zero.
INSTANT = 0.04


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


def _sources(name: str, kind: str) -> dict[str, Source]:
    keys = KEYS[kind] | {"scale factor": "scale_factor", "misalignment": "misalignment_rad"}
    return {
        error: Source(
            f"the {kind} {error} of '{name}'",
            f"sensors.{name}.{kind}.{key}",
            steps=error == "bias",
            reach=Reach.ATTITUDE if kind == "gyro" or error == "misalignment" else Reach.ALL,
        )
        for error, key in keys.items()
    }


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
    first, sources, add = f"{label} bias" not in parameters.by_name, _sources(name, kind), parameters.add

    drifting = gauss_markov(epochs.duration / triad.drift_time)
    terms: list[Term] = [
        (
            add(
                f"{kind}_bias", f"{label} bias", units, covariance[BIAS, BIAS] ** 0.5, source=sources["bias"]
            ),
            1.0,
        ),
        (add(f"{kind}_drift", f"{label} drift", units, triad.drift, drifting, source=sources["drift"]), 1.0),
    ]
    gain = imu.gain[imu.force.row(epochs.time + 0.5 * epochs.duration), axis] * sensed
    for n, sigma in enumerate(triad.offsets):
        terms.append((add(f"{kind}_bias", f"{label} offset {n + 1}", units, sigma), 1.0 * (gain == n)))
    if first:
        # The bias was calibrated before the first epoch, and the drift has gone on since.
        kept = np.ones(OFFSETS + len(triad.offsets))
        kept[DRIFT] = np.exp(-abs(epochs.time[0] - zero.time) / triad.drift_time)
        covariance = covariance * np.outer(kept, kept) + np.diag(triad.drift**2 * (1.0 - kept**2))
        parameters.set_prior([parameter for parameter, _ in terms], covariance)

    scale = add(f"{kind}_scale", f"{label} scale", "1", triad.scale_factor, source=sources["scale factor"])
    terms.append((scale, values[:, axis]))
    for other in range(3):
        if other != axis and values[:, other].any():
            words, source = f"{label} tilt towards {'xyz'[other]}", sources["misalignment"]
            alignment = add(f"{kind}_alignment", words, "rad", triad.misalignment, source=source)
            terms.append((alignment, values[:, other]))
    return terms


def _clock_errors(
    parameters: Parameters, epochs: Epochs, name: str, kind: str, imu: ConditionedImu, signal: Signal
) -> list[Term]:
    """What the clock's two parameters add to each step's increments, on all three axes."""
    start, end = (np.clip(epochs.time + side, *signal.edges[[0, -1]]) for side in (-INSTANT, INSTANT))
    at_epochs = signal.between(signal.mean, start, end) / np.maximum(end - start, 1e-9)[:, None]
    offset, rate = (
        (parameter, -epochs.change(np.asarray(weight)[:, None] * at_epochs))
        for parameter, weight in clock_terms(parameters, name, imu.sheet, epochs.time, Reach.ALL)
    )
    samples = imu.samples.get("accel" if kind == "accelerometer" else "gyro")
    if samples is not None and not samples.increments:
        rate = (rate[0], rate[1] + over_steps(signal, signal.mean, epochs))
    return [offset, rate]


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
    for parameter, weight in _clock_errors(parameters, epochs, name, kind, imu, signal):
        parameters.connect(row, parameter, np.asarray(weight)[:, :axes] * weighted.weight[:, None])
