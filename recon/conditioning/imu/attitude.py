"""A recorded attitude, converted to the body rates that would have produced it.

    w_k = log(C_k^T C_k+1) / (t_k+1 - t_k)

C_k is the rotation from body to inertial axes at row k, and log gives a rotation vector. Assumes a constant
rate between rows. The motion that this leaves out is estimated from each row's residual against the line
through its two neighbours.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial.transform import Rotation, Slerp

from recon.conditioning.signals.edits import Edit
from recon.conditioning.signals.resampling import FEWEST, LINE_RESIDUAL, subdivided, unresolved
from recon.conditioning.signals.samples import Samples
from recon.conditioning.signals.signal import Signal
from scenarios import InputError, Stream
from scenarios.common.constants import Array
from scenarios.common.times import SAME_TIME

INERTIAL = "inertial_quaternion"
ATTITUDES = ("quaternion", INERTIAL)
NEAR, FAR = 25.0, 35.0  # degrees, assumed: between the recorded nose and the entry state's


@dataclass(frozen=True)
class RecordedAttitude:
    rate: Signal
    at_entry: Rotation  # planet_from_body
    time: Array
    wobble: Array  # 1 sigma of the motion about each body axis that the rows are too sparse to follow

    def wobble_at(self, time: Array) -> Array:
        return np.column_stack([np.interp(time, self.time, column) for column in self.wobble.T])


def planet_fixed(stream: Stream, quantity: str, entry_time: float, rotation: float) -> Stream:
    """The stream's attitude as `quaternion`. `rotation` is the planet's rate in rad/s.

    q and -q are one attitude. Neighbours get the same sign, so that rows can be compared and merged.
    """
    parts = stream.data[quantity].copy()
    if quantity == INERTIAL:  # less the planet's turn about z since the entry
        half = 0.5 * rotation * (stream.time - entry_time)[:, None]
        parts = np.cos(half) * parts + np.sin(half) * parts[:, ::-1] * [1.0, 1.0, -1.0, -1.0]
    order = np.argsort(stream.time, kind="stable")
    order = order[np.isfinite(parts[order]).all(axis=1)]
    flips = np.sum(parts[order[1:]] * parts[order[:-1]], axis=1) < 0.0
    parts[order[1:]] *= np.where(np.cumsum(flips) % 2, -1.0, 1.0)[:, None]
    return replace(stream, data={"quaternion": parts})


def check_convention(recorded: RecordedAttitude, expected: Rotation) -> None:
    """Refuse an attitude whose nose is far from the entry state's, where another reading of it is near."""
    reordered = Rotation.from_quat(recorded.at_entry.as_quat(scalar_first=True))
    readings = {
        "": recorded.at_entry,
        'a quaternion whose scalar is last. Give scalar = "last"': reordered,
        "a rotation into the body's axes, not from them. Give inverse = true": recorded.at_entry.inv(),
        'an inverse quaternion whose scalar is last. Give scalar = "last", inverse = true': reordered.inv(),
    }
    nose = expected.as_matrix()[:, 0]
    off = {
        key: np.degrees(np.arccos(np.clip(own.as_matrix()[:, 0] @ nose, -1.0, 1.0)))
        for key, own in readings.items()
    }
    if off[""] > FAR and off[best := min(off, key=off.__getitem__)] < NEAR:
        raise InputError(
            f"At the entry, the recorded attitude points the nose {off['']:.0f} degrees from the entry "
            f"state's. The likely cause is {best} in record.attitude. Or use 'ratios'."
        )


def recorded_attitude(samples: Samples, rotation: float) -> RecordedAttitude | None:
    """`rotation` is the planet's rate in rad/s. None if the rows do not reach back to the entry."""
    norm = np.linalg.norm(samples.values, axis=1)
    samples.flag(Edit.OUTLIER, np.abs(norm - 1.0) > 0.01)
    good = samples.good.all(axis=1)
    if good.sum() < 0.5 * np.isfinite(norm).sum():
        raise InputError("Most of the record's quaternions are not of unit length. Check their four columns.")
    time = samples.time[good]
    if len(time) < FEWEST or not time[0] <= SAME_TIME < time[-1]:
        return None
    planet_from_body = Rotation.from_quat(samples.values[good], scalar_first=True)
    inertial_from_body = Rotation.from_rotvec(np.outer(time, [0.0, 0.0, rotation])) * planet_from_body
    rotation_vectors = (inertial_from_body[:-1].inv() * inertial_from_body[1:]).as_rotvec()
    fine, source = subdivided(time)
    mean, memory = (
        (rotation_vectors / np.diff(time)[:, None])[source],
        np.repeat(np.diff(time)[source, None], 3, axis=1),
    )
    span = np.tile([min(time[0], 0.0), time[-1]], (3, 1))
    rate = Signal(
        fine, mean, np.zeros_like(mean), memory, np.zeros_like(mean), span, np.zeros(3), stepwise=True
    )
    total = np.vstack([np.zeros(3), np.cumsum(rotation_vectors, axis=0)])
    wobble = np.column_stack([unresolved(time, column, 2) for column in total.T]) / LINE_RESIDUAL
    return RecordedAttitude(rate, Slerp(time, inertial_from_body)(max(time[0], 0.0)), time, wobble)
