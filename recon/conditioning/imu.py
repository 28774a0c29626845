"""One IMU, from its streams in the record to conditioned signals."""

import math
from dataclasses import dataclass, replace

import numpy as np

from recon.conditioning import screening
from recon.conditioning.attitude import RecordedAttitude, recorded_attitude, same_sign
from recon.conditioning.events import Event, find_mortar
from recon.conditioning.gain import gain_states
from recon.conditioning.lever_arm import at_centre_of_mass
from recon.conditioning.plausibility import check_coverage, describe_edits, excess_noise
from recon.conditioning.resampling import FEWEST, to_signal
from recon.conditioning.samples import SPARSE, Samples, tidy
from recon.conditioning.signal import Signal
from recon.conditioning.zero import Zero, calibrate_zero, prior_zero
from recon.entry import Start, coast_end
from scenarios import InputError, Record, Scenario
from scenarios.constants import Array, Indices
from scenarios.errors import suggest
from scenarios.schema.sensors import Gyro, Imu, Triad

FORCES, RATES = ("delta_velocity", "acceleration"), ("delta_angle", "angular_rate")
THERMOSPHERE_HEIGHT = 12e3  # m, assumed: the density scale height at the vacuum altitude


@dataclass(frozen=True)
class ConditionedImu:
    sheet: Imu
    force: Signal  # at the centre of mass, with the zero removed
    rate: Signal | None
    recorded: RecordedAttitude | None  # where `rate` came from, if not from gyros
    gain: Indices  # range in use, on the force's intervals
    zero: Zero
    mortar: Event | None
    entry_end: float  # the last sample that is surely free of the parachute
    samples: dict[str, Samples]  # "accel", and "gyro" or "attitude": the raw values and their edits
    sparse: bool

    @property
    def gyro(self) -> Triad:
        return (self.sheet.gyro or Gyro()).triad

    @property
    def has_lateral_axes(self) -> bool:
        return self.force.covers(slice(1, 3), max(self.force.span[0, 0], 0.0) + 1.0, self.entry_end - 1.0)

    @property
    def has_attitude(self) -> bool:
        return self.rate is not None and self.rate.covers(slice(3), 0.2, self.entry_end - 1.0)


def _choose(scenario: Scenario, record: Record) -> tuple[str, Imu]:
    streams, sheets = record.holding(*FORCES), scenario.sheets(Imu)
    if not streams:
        raise InputError("The record has no accelerometer data, which every method needs.")
    if not sheets:
        raise InputError('The scenario has no sensor of kind = "imu". Add one: its errors set the sigmas.')
    name = scenario.reconstruction.imu or next(iter(streams))
    if name not in streams and len(streams) > 1:
        raise InputError(f"reconstruction.imu: the record has no IMU '{name}'. {suggest(name, streams)}")
    return name if name in streams else next(iter(streams)), sheets.get(name, next(iter(sheets.values())))


def _find(record: Record, imu: str, quantities: tuple[str, ...]) -> tuple[str, str] | None:
    """The stream and quantity to read: the IMU's own, or else one that belongs to no other IMU."""
    others = [name for name in record.holding(*quantities) if name not in record.holding(*FORCES)]
    held = ((name, quantity) for name in (imu, *others) for quantity in quantities)
    return next(((name, quantity) for name, quantity in held if quantity in record.streams[name].data), None)


def _screen(samples: Samples, triad: Triad, *, drag: bool) -> tuple[Indices, Array]:
    """Flag what shows without knowing the events. Returns each sample's range and white noise."""
    gain = gain_states(samples, triad)
    screening.flag_saturated(samples, float(triad.ranges[-1]))
    # Without noise, any channel but the drag may truly stand still.
    noisy = triad.noise_density or triad.readout_noise or triad.noise_counts
    screening.flag_stuck(samples, range(3 if noisy else int(drag)), triad.resolution[gain] + triad.pulse)
    bandwidth = 1.0 / np.minimum(
        samples.interval, np.inf if samples.increments else np.median(samples.interval)
    )
    converter = triad.resolution[gain] ** 2 * (1.0 / 12.0 + triad.noise_counts**2)
    return gain, np.sqrt(triad.noise_density**2 * bandwidth[:, None] + converter)


def _jitter(triad: Triad) -> float:
    return math.hypot(triad.pulse / 12.0**0.5, triad.readout_noise)


def _signal(samples: Samples, triad: Triad, sigma: Array, quiet: float, knee: float | None) -> Signal:
    scatter = np.hypot(sigma, 2.0**0.5 * _jitter(triad) / samples.interval[:, None])
    screening.flag_outliers(
        samples, scatter + (samples.time > quiet)[:, None] * max(triad.vibration, 2.0 * (knee is not None))
    )
    jitter = np.full(3, _jitter(triad) ** 2 * float(np.median(samples.interval)))
    return replace(to_signal(samples, sigma, quiet, knee), jitter=jitter, pulse=triad.pulse)


def _reported_mortar(scenario: Scenario, record: Record) -> Event | None:
    names = [name for name, segment in scenario.sequence().items() if segment.canopy] + ["parachute"]
    times = [record.events[name] for name in names if name in record.events]
    return Event(times[0] - scenario.entry.time_s, 0.0, "reported") if times else None


def condition_imu(scenario: Scenario, record: Record, start: Start, notes: list[str]) -> ConditionedImu:
    name, sheet = _choose(scenario, record)
    clock, triad = scenario.entry.time_s, sheet.accelerometer.triad
    quantity = next(quantity for quantity in FORCES if quantity in record.streams[name].data)
    samples = {"accel": (accel := tidy(record.streams[name], quantity, clock, name))}
    gain, sigma = _screen(accel, triad, drag=True)
    if accel.good[:, 0].sum() < FEWEST:
        raise InputError(
            f"The record's '{name}' has no usable axial acceleration: it is empty, stuck or dead."
        )
    mortar = _reported_mortar(scenario, record) or find_mortar(accel)
    sparse = bool(np.median(accel.interval[accel.time >= min(0.0, accel.time[-1])]) > SPARSE)
    latest = math.inf if mortar is None else mortar.time - (0.0 if sparse else 3.0 * mortar.sigma)
    quiet = float(accel.time[max(int(np.searchsorted(accel.time, latest + 1e-9)) - 1, 0)])
    if "acceleration_sigma" in accel.extras:
        stated = accel.extras["acceleration_sigma"]
        screening.flag_noisy(accel, stated, quiet)
        sigma, triad = np.where(stated >= 0.0, stated, sigma), replace(triad, pulse=0.0, readout_noise=0.0)
    else:
        sigma = np.hypot(sigma, excess_noise(accel, sigma, _jitter(triad), notes))
    knee = 3.0 * math.hypot(sigma[:, 0].min(), triad.bias, triad.offsets[0], 1e-7)
    force = _signal(accel, triad, sigma, quiet, knee)
    check_coverage(force, accel, clock, name)

    rate = recorded = None
    if found := _find(record, name, RATES):
        gyro = (sheet.gyro or Gyro()).triad
        samples["gyro"] = tidy(record.streams[found[0]], found[1], clock, found[0])
        rate = _signal(samples["gyro"], gyro, _screen(samples["gyro"], gyro, drag=False)[1], quiet, None)
    elif found := _find(record, name, ("quaternion",)):
        samples["attitude"] = tidy(same_sign(record.streams[found[0]]), "quaternion", clock, found[0])
        recorded = recorded_attitude(samples["attitude"], scenario.planet.rotation_rad_s)
        rate = recorded.rate if recorded else None

    followed = rate is not None and np.isfinite(rate.span).all() and np.median(rate.memory) <= SPARSE
    force = at_centre_of_mass(force, rate if followed else None, start.spin, sheet.accelerometer.lever_arms)
    gain = gain[np.minimum(np.searchsorted(accel.time, force.centre), len(gain) - 1)]
    zero = prior_zero(triad)
    if scenario.reconstruction.zero_offset:
        vacuum = coast_end(scenario, start)
        growth_time = vacuum - coast_end(scenario, start, THERMOSPHERE_HEIGHT)
        if math.isfinite(growth_time):
            force, zero = calibrate_zero(force, gain, triad, vacuum, growth_time, notes)
    notes += describe_edits(samples)
    return ConditionedImu(
        sheet, force, rate, recorded, gain, zero, mortar, min(quiet, force.span[0, 1]), samples, sparse
    )
