"""Data sheets. Every error is one sigma, drawn anew for each flight and for each axis or port."""

import math
from dataclasses import dataclass
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from scenarios.common.constants import Array
from scenarios.config.schema.base import (
    Bearing,
    Bits,
    Latitude,
    Name,
    NonNegative,
    Number,
    Positive,
    Relative,
    Section,
    Switch,
    Vector,
    check_profile,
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


class Accelerometer(Section):
    """Three accelerometers along the body axes."""

    position_m: Vector | tuple[Vector, Vector, Vector] = (0.0, 0.0, 0.0)
    """From the centre of mass: one point, or one for each axis."""
    bias_m_s2: NonNegative = 0.0
    """Constant bias."""
    scale_factor: Relative = 0.0
    """Relative gain error."""
    misalignment_rad: Relative = 0.0
    """Each axis's tilt towards each of the others."""
    noise_m_s2_rthz: NonNegative = 0.0
    """White noise, as a root spectral density: the Allan deviation at 1 s."""
    drift_m_s2: NonNegative = 0.0
    """Gauss-Markov drift of the bias."""
    drift_time_s: Positive = 300.0
    """Correlation time of the drift."""
    ranges_m_s2: tuple[Positive, ...] = ()
    """Full scales, rising. Each axis switches among them, and saturates at the last."""
    bits: Bits | None = None
    """The converter's width, over plus and minus the full scale."""
    noise_counts: NonNegative = 0.0
    """The converter's white noise, in its steps."""
    offsets_m_s2: tuple[NonNegative, ...] = ()
    """Zero offset of each range."""
    switch_fraction: Annotated[Number, Field(ge=0.1, le=1)] = 0.9
    """An axis leaves a range at this fraction of its full scale."""
    settling_s: NonNegative = 0.0
    """How long readings are wrong after a switch."""
    pulse_m_s: NonNegative = 0.0
    """Step of the velocity increments. The remainder is carried forward."""
    readout_noise_m_s: NonNegative = 0.0
    """Noise on the running total of the increments. It does not accumulate."""
    vibration_m_s2: NonNegative = 0.0
    """Amplitude of the structure's ringing at each event."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.ranges_m_s2 or self.offsets_m_s2 or self.bits:
            check_profile("ranges_m_s2", self.ranges_m_s2, offsets_m_s2=self.offsets_m_s2 or self.ranges_m_s2)
        return self

    @property
    def lever_arms(self) -> Array:
        """A row for each axis: where it sits."""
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


class Gyro(Section):
    """Three gyros about the body axes."""

    bias_deg_h: NonNegative = 0.0
    """Constant bias."""
    scale_factor: Relative = 0.0
    """Relative gain error."""
    misalignment_rad: Relative = 0.0
    """Each axis's tilt towards each of the others."""
    noise_deg_rth: NonNegative = 0.0
    """White noise, as angle random walk in degrees per root hour."""
    drift_deg_h: NonNegative = 0.0
    """Gauss-Markov drift of the bias."""
    drift_time_s: Positive = 300.0
    """Correlation time of the drift."""
    range_deg_s: Positive | None = None
    """Full scale, at which it saturates."""
    bits: Bits | None = None
    """The converter's width, over plus and minus the full scale."""
    pulse_rad: NonNegative = 0.0
    """Step of the angle increments. The remainder is carried forward."""
    readout_noise_rad: NonNegative = 0.0
    """Noise on the running total of the increments. It does not accumulate."""
    vibration_deg_s: NonNegative = 0.0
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


class Sheet(Section):
    """What every sensor has."""

    LAYOUT: ClassVar[tuple[str, ...]] = ()  # keys, besides the required ones, that are not errors

    perfect: Switch = False
    """Ignore every error on this sheet, in the simulator and the reconstruction alike."""

    def without_errors(self) -> Self:
        fields = type(self).model_fields
        kept = [key for key, field in fields.items() if field.is_required() or key in self.LAYOUT]
        return type(self)(**{key: getattr(self, key) for key in kept})


class Sampled(Sheet):
    """A sensor with a clock."""

    rate_hz: Annotated[Positive, Field(le=5000)]
    """Samples a second."""
    phase_s: NonNegative = 0.0
    """One sample falls this long after entry."""


class Imu(Sampled):
    """Accelerometers, with or without gyros."""

    LAYOUT = ("phase_s", "output")

    kind: Literal["imu"]
    """The kind of sensor."""
    output: Literal["rate", "increment"] = "rate"
    """Values at each instant, or their integrals since the sample before."""
    vibration_hz: Positive = 37.0
    """Frequency of the structure's ringing."""
    vibration_decay_s: Positive = 0.2
    """Time in which the ringing falls by e."""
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

    def without_errors(self) -> Self:
        parts = {
            "accelerometer": Accelerometer(position_m=self.accelerometer.position_m),
            "gyro": self.gyro and Gyro(),
        }
        return super().without_errors().model_copy(update=parts)


class Radar(Sampled):
    """Height above the terrain straight below, and vertical speed."""

    LAYOUT = ("phase_s", "from_segment")

    kind: Literal["radar"]
    """The kind of sensor."""
    lock_height_m: Positive
    """It reads only below this height."""
    from_segment: Name | None = None
    """It is blind until this segment starts."""
    noise_m: NonNegative = 0.0
    """White noise on range."""
    bias_m: NonNegative = 0.0
    """Constant bias on range."""
    rate_noise_m_s: NonNegative = 0.0
    """White noise on range rate."""
    rate_bias_m_s: NonNegative = 0.0
    """Constant bias on range rate."""
    dropout_fraction: Annotated[NonNegative, Field(le=0.5)] = 0.0
    """Share of the samples that are lost."""
    dropout_s: Positive = 1.0
    """Mean length of a dropout."""


class PressurePorts(Sampled):
    """Flush ports in the heat shield, as MEADS had. They read until the first mortar fires."""

    LAYOUT = ("phase_s", "table")

    kind: Literal["pressure_ports"]
    """The kind of sensor."""
    ports_m: Annotated[tuple[tuple[Number, Number], ...], Field(min_length=1)]
    """Body y and z of each port, from the axis of symmetry."""
    table: str = "newtonian"
    """`newtonian`, or the path of a table of pressure coefficients."""
    range_pa: Positive | None = None
    """Full scale, at which a port saturates."""
    bits: Bits | None = None
    """The converter's width, over the full scale."""
    noise_pa: NonNegative = 0.0
    """White noise."""
    bias_pa: NonNegative = 0.0
    """Constant bias."""
    scale_factor: Relative = 0.0
    """Relative gain error."""
    nonlinearity_per_pa: Annotated[NonNegative, Field(le=1e-4)] = 0.0
    """Error in proportion to the pressure squared."""
    thermal_drift_pa_s: NonNegative = 0.0
    """Rate at which the zero moves from entry on, as the transducer warms."""
    lag_s: NonNegative = 0.0
    """Time constant of the tube. Not drawn: the same for every port and flight."""
    skew_s: NonNegative = 0.0
    """Each port is read this long after the one before it. Not drawn."""
    spike_pa: NonNegative = 0.0
    """Spike in the first sample after each event."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.bits and self.range_pa is None:
            raise ValueError("bits needs range_pa")
        return self


class Doppler(Sampled):
    """Inertial velocity away from a distant receiver, relative to the planet's centre."""

    LAYOUT = ("phase_s",)

    kind: Literal["doppler"]
    """The kind of sensor."""
    latitude_deg: Latitude
    """Latitude of the point that has the receiver overhead at entry."""
    longitude_deg: Bearing
    """Longitude of that point."""
    noise_m_s: NonNegative = 0.0
    """White noise."""
    bias_m_s: NonNegative = 0.0
    """The oscillator's offset."""
    drift_m_s2: NonNegative = 0.0
    """The oscillator's steady drift, from entry."""


class LandingFix(Sheet):
    """The landing point, as tracking finds it afterwards."""

    kind: Literal["landing_fix"]
    """The kind of sensor."""
    horizontal_m: NonNegative = 0.0
    """Error to the north, and to the east."""
    vertical_m: NonNegative = 0.0
    """Error in radius."""


class SurfaceWeather(Sheet):
    """Pressure and temperature at the landing point."""

    kind: Literal["surface_weather"]
    """The kind of sensor."""
    pressure_pa: NonNegative = 0.0
    """Error in pressure."""
    temperature_k: NonNegative = 0.0
    """Error in temperature."""


Sensor = Annotated[
    Imu | Radar | PressurePorts | Doppler | LandingFix | SurfaceWeather, Field(discriminator="kind")
]


class Fault(Section):
    """Something that goes wrong with a simulated sensor. `recon` is not told."""

    sensor: Name
    """The sensor's name."""
    kind: Literal["gap", "stuck", "dead", "clock"]
    """Samples are lost; a channel repeats one value; a channel reads zero; time tags are off."""
    start_s: Number | None = None
    """Time from entry. Without it, from the first sample."""
    end_s: Number | None = None
    """Time from entry. Without it, to the last sample."""
    channel: str | None = None
    """For `stuck` and `dead`: such as `accel_x`, `gyro_z`, `range` or `port_4`. Without it, all."""
    offset_s: Number = 0.0
    """For `clock`: added to the time tags."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.start_s is not None and self.end_s is not None and self.end_s <= self.start_s:
            raise ValueError("end_s must be after start_s")
        if self.channel is not None and self.kind in ("gap", "clock"):
            raise ValueError(f"a {self.kind} fault strikes the whole sensor. Remove channel")
        if (self.kind == "clock") != bool(self.offset_s):
            raise ValueError('offset_s and kind = "clock" go together')
        return self
