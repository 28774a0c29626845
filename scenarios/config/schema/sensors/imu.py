"""The data sheet of an inertial measurement unit (IMU): three accelerometers, with or without three gyros."""

import math
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from scenarios.common.constants import Array
from scenarios.config.schema.base import Bits, NonNegative, Number, Positive, Relative, Vector, check_profile
from scenarios.config.schema.quantities import BODY_AXES, Components, Quantity
from scenarios.config.schema.sheet import (
    QUANTISATION,
    Configuration,
    ErrorDetail,
    ErrorSource,
    ParameterGroup,
    Sampled,
    SheetSection,
)

ACCELEROMETER = "accelerometer"  # the part that every record needs

_accelerometer = partial(Quantity, part=ACCELEROMETER, components=BODY_AXES, channel="accel_{}")
_gyro = partial(Quantity, part="gyro", components=BODY_AXES, channel="gyro_{}")

ACCELEROMETER_QUANTITIES = (
    _accelerometer(
        "acceleration", "m/s2", "specific force in body axes", column="accel_{}", axial_column="accel_axial"
    ),
    _accelerometer(
        "delta_velocity", "m/s", "specific force integrated up to each time", integral_of="acceleration"
    ),
    _accelerometer(
        "acceleration_sigma",
        "m/s2",
        "1 sigma of the noise in each acceleration",
        column="accel_{}_sigma",
        axial_column="accel_axial_sigma",
        kind="sigma",
    ),
    _accelerometer(
        "gain_state", "1", "accelerometer range in use, 0 the finest", column="gain_{}", kind="gain"
    ),
    Quantity(
        "filled",
        "1",
        "1 where a sample was made up before the record reached edlrecon",
        part=ACCELEROMETER,
        kind="flag",
    ),
)
GYRO_QUANTITIES = (
    _gyro("angular_rate", "rad/s", "inertial angular rate in body axes", column="gyro_{}"),
    _gyro("delta_angle", "rad", "angular rate integrated up to each time", integral_of="angular_rate"),
)
ATTITUDE = Quantity(
    "quaternion",
    "1",
    "rotation from body to planet-fixed axes",
    part="attitude",
    components=Components("part", ("w", "x", "y", "z")),
    required=True,
)
INERTIAL_ATTITUDE = replace(
    ATTITUDE,
    name="inertial_quaternion",
    long_name="rotation from body to inertial axes, which are the planet-fixed ones at entry",
    column="",
    channel="",
    part="inertial_attitude",
)


@dataclass(frozen=True)
class Triad:
    """What accelerometers and gyros have in common, in SI units. Arrays have a value for each range."""

    bias: float
    scale_factor: float
    misalignment: float
    noise_density: float
    drift: float
    drift_time: float
    ranges: Array
    resolution: Array
    offsets: Array
    noise_counts: float
    pulse: float
    readout_noise: float
    vibration: float
    switch_fraction: float = 1.0
    settling: float = 0.0


def _resolution(ranges: Array, bits: int | None) -> Array:
    return np.zeros_like(ranges) if bits is None else 2.0 * ranges / 2.0**bits


class Accelerometer(SheetSection):
    """Three accelerometers along the body axes."""

    position_m: Annotated[Vector | tuple[Vector, Vector, Vector], Configuration()] = (0.0, 0.0, 0.0)
    """From the centre of mass: one point, or one for each axis."""
    bias_m_s2: Annotated[NonNegative, ErrorSource("bias")] = 0.0
    """Constant bias."""
    scale_factor: Annotated[Relative, ErrorSource("scale factor")] = 0.0
    """Scale-factor error, as a fraction."""
    misalignment_rad: Annotated[Relative, ErrorSource("misalignment")] = 0.0
    """Each axis's misalignment towards each of the others."""
    noise_m_s2_rthz: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """White noise, as a root spectral density: the Allan deviation at 1 s."""
    drift_m_s2: Annotated[NonNegative, ErrorSource("drift")] = 0.0
    """Gauss-Markov drift of the bias."""
    drift_time_s: Annotated[Positive, ErrorDetail()] = 300.0
    """Correlation time of the drift."""
    ranges_m_s2: Annotated[tuple[Positive, ...], ErrorDetail()] = ()
    """Full scales, rising. Each axis switches among them, and saturates at the last."""
    bits: Annotated[Bits | None, QUANTISATION] = None
    """The converter's resolution, over plus and minus the full scale."""
    noise_counts: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """The converter's white noise, in its steps."""
    offsets_m_s2: Annotated[tuple[NonNegative, ...], ErrorSource("bias")] = ()
    """Zero offset of each range."""
    switch_fraction: Annotated[Number, Field(ge=0.1, le=1), ErrorDetail()] = 0.9
    """An axis leaves a range at this fraction of its full scale."""
    settling_s: Annotated[NonNegative, ErrorSource("gain transients")] = 0.0
    """Duration of the transient after a switch of range."""
    pulse_m_s: Annotated[NonNegative, ErrorSource("digitisation")] = 0.0
    """Quantisation step of the velocity increments. The remainder is carried forward."""
    readout_noise_m_s: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """Noise on the running total of the increments. It does not accumulate."""
    vibration_m_s2: Annotated[NonNegative, ErrorSource("shocks")] = 0.0
    """Amplitude of the structure's ringing at each event."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.ranges_m_s2 or self.offsets_m_s2 or self.bits:
            check_profile("ranges_m_s2", self.ranges_m_s2, offsets_m_s2=self.offsets_m_s2 or self.ranges_m_s2)
        return self

    @property
    def lever_arms(self) -> Array:
        """Each accelerometer's position from the centre of mass, a row for each axis."""
        return np.broadcast_to(np.array(self.position_m), (3, 3)).copy()

    @property
    def triad(self) -> Triad:
        ranges = np.array(self.ranges_m_s2 or [math.inf])
        return Triad(
            bias=self.bias_m_s2,
            scale_factor=self.scale_factor,
            misalignment=self.misalignment_rad,
            noise_density=self.noise_m_s2_rthz,
            drift=self.drift_m_s2,
            drift_time=self.drift_time_s,
            ranges=ranges,
            resolution=_resolution(ranges, self.bits),
            offsets=np.array(self.offsets_m_s2 or np.zeros_like(ranges)),
            noise_counts=self.noise_counts,
            pulse=self.pulse_m_s,
            readout_noise=self.readout_noise_m_s,
            vibration=self.vibration_m_s2,
            switch_fraction=self.switch_fraction,
            settling=self.settling_s,
        )


class Gyro(SheetSection):
    """Three gyros about the body axes."""

    bias_deg_h: Annotated[NonNegative, ErrorSource("bias")] = 0.0
    """Constant bias."""
    scale_factor: Annotated[Relative, ErrorSource("scale factor")] = 0.0
    """Scale-factor error, as a fraction."""
    misalignment_rad: Annotated[Relative, ErrorSource("misalignment")] = 0.0
    """Each axis's misalignment towards each of the others."""
    noise_deg_rth: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """White noise, as angle random walk in degrees per root hour."""
    drift_deg_h: Annotated[NonNegative, ErrorSource("drift")] = 0.0
    """Gauss-Markov drift of the bias."""
    drift_time_s: Annotated[Positive, ErrorDetail()] = 300.0
    """Correlation time of the drift."""
    range_deg_s: Annotated[Positive | None, ErrorDetail()] = None
    """Full scale, at which it saturates."""
    bits: Annotated[Bits | None, QUANTISATION] = None
    """The converter's resolution, over plus and minus the full scale."""
    pulse_rad: Annotated[NonNegative, ErrorSource("digitisation")] = 0.0
    """Quantisation step of the angle increments. The remainder is carried forward."""
    readout_noise_rad: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """Noise on the running total of the increments. It does not accumulate."""
    vibration_deg_s: Annotated[NonNegative, ErrorSource("shocks")] = 0.0
    """Amplitude of the structure's ringing at each event."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.bits and self.range_deg_s is None:
            raise ValueError("bits needs range_deg_s")
        return self

    @property
    def triad(self) -> Triad:
        ranges = np.radians([self.range_deg_s or math.inf])
        return Triad(
            bias=math.radians(self.bias_deg_h) / 3600.0,
            scale_factor=self.scale_factor,
            misalignment=self.misalignment_rad,
            noise_density=math.radians(self.noise_deg_rth) / 60.0,
            drift=math.radians(self.drift_deg_h) / 3600.0,
            drift_time=self.drift_time_s,
            ranges=ranges,
            resolution=_resolution(ranges, self.bits),
            offsets=np.zeros(1),
            noise_counts=0.0,
            pulse=self.pulse_rad,
            readout_noise=self.readout_noise_rad,
            vibration=math.radians(self.vibration_deg_s),
        )


class Imu(Sampled):
    """Accelerometers, with or without gyros."""

    QUANTITIES = (*ACCELEROMETER_QUANTITIES, *GYRO_QUANTITIES, ATTITUDE, INERTIAL_ATTITUDE)
    PARAMETER_GROUPS = (
        ParameterGroup("accelerometer_bias", "With the offset of each range."),
        ParameterGroup("accelerometer_drift", "The bias's Gauss-Markov drift."),
        ParameterGroup("accelerometer_scale", "Each axis's scale factor."),
        ParameterGroup("accelerometer_alignment", "Each axis's misalignment towards the others."),
        ParameterGroup("gyro_bias", "Constant bias."),
        ParameterGroup("gyro_drift", "The bias's Gauss-Markov drift."),
        ParameterGroup("gyro_scale", "Each axis's scale factor."),
        ParameterGroup("gyro_alignment", "Each axis's misalignment towards the others."),
    )

    kind: Literal["imu"]
    """The kind of sensor."""
    output: Annotated[Literal["rate", "increment"], Configuration()] = "rate"
    """Values at each instant, or their integrals since the sample before."""
    vibration_hz: Annotated[Positive, ErrorDetail()] = 37.0
    """Frequency of the structure's ringing."""
    vibration_decay_s: Annotated[Positive, ErrorDetail()] = 0.2
    """Time constant of the ringing's decay."""
    accelerometer: Accelerometer = Accelerometer()
    """Three accelerometers along the body axes."""
    gyro: Gyro | None = None
    """Three gyros about the body axes."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        triads = [part.triad for part in (self.accelerometer, self.gyro) if part is not None]
        if self.output == "rate" and any(triad.pulse or triad.readout_noise for triad in triads):
            raise ValueError('pulses and readout noise belong to output = "increment". Set them to 0')
        if self.output == "increment" and any(len(t.ranges) > 1 or t.resolution.any() for t in triads):
            raise ValueError('bits and gain switching belong to output = "rate". Use a pulse and one range')
        return self
