"""One IMU, from its streams in the record to conditioned signals.

The samples are sorted and screened, the parachute's mortar is found, and bad samples are bridged. Then the
lever-arm terms and the accelerometers' zero offset are removed. A sample's white noise has the variance

    sigma^2 = N^2 / dt + q^2 (1 / 12 + n^2)

N is the data sheet's noise density, dt the sample interval, q the converter's step in the range in use, and n
its noise in counts. Sigmas that the record states take the place of these.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from recon.common.entry import EntryState, coast_end
from recon.common.findings import Notes
from recon.common.timeline import Event
from recon.conditioning.imu.attitude import ATTITUDES, RecordedAttitude, planet_fixed, recorded_attitude
from recon.conditioning.imu.checks import check_coverage, excess_noise, report_edits
from recon.conditioning.imu.gain import gain_states
from recon.conditioning.imu.lever_arm import LeverArms
from recon.conditioning.imu.mortar import BLIND, find_mortar, with_kick_uncertainty
from recon.conditioning.imu.ranges import flag_plateaus, undo_overflows
from recon.conditioning.imu.speed_lost import check_speed_lost
from recon.conditioning.imu.zero import Zero, calibrate_zero, prior_zero
from recon.conditioning.signals import screening
from recon.conditioning.signals.resampling import FEWEST, to_signal
from recon.conditioning.signals.samples import SPARSE, Samples, tidy
from recon.conditioning.signals.signal import Signal
from scenarios import InputError, Record, Scenario
from scenarios.common.constants import Array, Indices
from scenarios.common.errors import suggest
from scenarios.common.times import count_until
from scenarios.config.schema.sensors import Gyro, Imu, Triad

FORCES, RATES = ("delta_velocity", "acceleration"), ("delta_angle", "angular_rate")
DITHER = 0.3  # noise of this fraction of a converter's step changes the output every few samples
FASTEST_PARACHUTE = 4.0  # assumed: a Mach number well above that of any flown
RINGING = 2.0  # m/s2, assumed: the least structural ringing after an event. Only the outlier test uses it


@dataclass(frozen=True)
class ConditionedImu:
    name: str
    sheet: Imu
    force: Signal  # at the centre of mass, with the zero offset removed
    rate: Signal | None  # None unless it covers the entry
    recorded: RecordedAttitude | None  # where `rate` came from, if not from gyros
    gain: Indices  # range in use, on the force's intervals
    zero: Zero
    mortar: Event | None
    entry_end: float  # the last sample that is surely free of an entry's parachute
    samples: dict[str, Samples]  # "accel", and "gyro" or "attitude": the raw values and their edits
    sparse: bool

    @property
    def gyro(self) -> Triad:
        return (self.sheet.gyro or Gyro()).triad

    @property
    def follows_swing(self) -> bool:
        """Whether the rates are sampled fast enough to remove the lever arm's w' x l from the force."""
        return _dense(self.rate)

    @property
    def has_lateral_axes(self) -> bool:
        return self.force.covers(slice(1, 3), max(self.force.span[0, 0], 0.0) + 1.0, self.entry_end - 1.0)

    @property
    def has_attitude(self) -> bool:
        return self.rate is not None and self.rate.covers(slice(3), 0.2, self.entry_end - 1.0)

    @property
    def has_six_axes(self) -> bool:
        """Whether it supports a strapdown integration."""
        return self.has_attitude and self.has_lateral_axes


def _dense(rate: Signal | None) -> bool:
    return rate is not None and rate.interval <= SPARSE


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
    """Flag saturated and stuck samples. Returns each sample's range and the sigma of its white noise."""
    gain = gain_states(samples, triad)
    recorded = "gain_state" in samples.extras
    screening.flag_saturated(samples, triad.ranges[gain] if recorded else float(triad.ranges[-1]))
    # Without noise, any channel but the drag may truly be constant.
    noisy = triad.noise_density or triad.readout_noise or triad.noise_counts
    usual, resolution = float(np.median(samples.interval)), triad.resolution[gain]
    white = math.hypot(triad.noise_density / usual**0.5, triad.noise_counts * triad.resolution[0])
    step = triad.resolution[0] + triad.pulse / usual
    dithered = triad.readout_noise or white > DITHER * step
    # Two samples of Gaussian noise fall on one step with about this probability.
    repeats = step / (2.0 * math.pi**0.5 * white) if white > step else 0.0
    channels, dithered_channels = range(3 if noisy else int(drag)), range(int(drag), 3 if dithered else 0)
    screening.flag_stuck(samples, channels, resolution + triad.pulse, dithered_channels, repeats)
    bandwidth = 1.0 / np.minimum(samples.interval, np.inf if samples.increments else usual)
    converter = resolution**2 * (1.0 / 12.0 + triad.noise_counts**2)
    return gain, np.sqrt(triad.noise_density**2 * bandwidth[:, None] + converter)


def _jitter(triad: Triad) -> float:
    """Sigma of the noise on the running integral, from rounding to pulses and from the readout."""
    return math.hypot(triad.pulse / 12.0**0.5, triad.readout_noise)


def _signal(
    samples: Samples, triad: Triad, sigma: Array, quiet: float, knee: float | None, arms: LeverArms | None
) -> Signal:
    """Flag outliers and resample. After the time `quiet`, the outlier test allows for structural ringing."""
    ringing = max(triad.vibration, RINGING * (knee is not None))
    scatter = np.sqrt(sigma**2 + 2.0 * (_jitter(triad) / samples.interval[:, None]) ** 2)
    scatter[np.searchsorted(samples.time, quiet, side="right") :] += ringing
    screening.flag_outliers(samples, scatter)
    known = None
    if arms and arms.rate and not samples.good.all():
        ends = samples.time + (0.0 if samples.increments else 0.5 * samples.interval.min())
        known = arms.sensed(np.append(ends[0] - samples.interval[0], ends))
    jitter = np.full(3, _jitter(triad) ** 2 * float(np.median(samples.interval)))
    return replace(
        to_signal(samples, sigma, quiet, knee, known, oscillates=knee is None),
        jitter=jitter,
        pulse=triad.pulse,
    )


def _last_before(mortar: Event | None, accel: Samples, *, sparse: bool) -> float:
    """The last sample that is surely free of the mortar."""
    if mortar is None:
        return float(accel.time[-1])
    time = accel.time[accel.good_on(0)]
    before = time[max(count_until(time, mortar.time) - 1, 0)]
    if sparse or mortar.time - before > 0.4 * BLIND:  # it fired between two rows, or in a gap
        return float(before)
    row = count_until(accel.time, mortar.time - 3.0 * mortar.sigma)
    return float(accel.time[max(row - 1, 0)])


def _reported_mortar(scenario: Scenario, record: Record) -> Event | None:
    names = [name for name, segment in scenario.sequence().items() if segment.canopy] + ["parachute"]
    times = [record.events[name] for name in names if name in record.events]
    return Event(times[0] - scenario.entry.time_s, 0.0, "reported") if times else None


def _least_lost(scenario: Scenario, start: EntryState) -> float:
    """The speed that drag must have taken off before a parachute can open."""
    return float(np.linalg.norm(start.velocity)) - FASTEST_PARACHUTE * scenario.planet.sound_speed_m_s


def _body_rates(
    scenario: Scenario,
    record: Record,
    imu: str,
    sheet: Imu,
    quiet: float,
    samples: dict[str, Samples],
    notes: Notes,
) -> tuple[Signal | None, RecordedAttitude | None]:
    """Body rates from gyros, or else from a recorded attitude. What was read is added to `samples`."""
    clock, triad = scenario.entry.time_s, (sheet.gyro or Gyro()).triad
    latest = scenario.reconstruction.longest_flight_s
    if found := _find(record, imu, RATES):
        samples["gyro"] = gyro = tidy(record.streams[found[0]], found[1], clock, found[0], latest)
        added = undo_overflows(imu, "gyro", gyro, triad, notes)
        sigma = np.hypot(_screen(gyro, triad, drag=False)[1], added)
        flag_plateaus(imu, "gyro", gyro, triad, notes)
        return _signal(gyro, triad, sigma, quiet, None, None), None
    if found := _find(record, imu, ATTITUDES):
        rotation = scenario.planet.rotation_rad_s
        stream = planet_fixed(record.streams[found[0]], found[1], clock, rotation)
        samples["attitude"] = tidy(stream, "quaternion", clock, found[0], latest)
        if recorded := recorded_attitude(samples["attitude"], rotation):
            return recorded.rate, recorded
    return None, None


def condition_imu(scenario: Scenario, record: Record, start: EntryState, notes: Notes) -> ConditionedImu:
    name, sheet = _choose(scenario, record)
    clock, triad = scenario.entry.time_s, sheet.accelerometer.triad
    quantity = next(quantity for quantity in FORCES if quantity in record.streams[name].data)
    accel = tidy(record.streams[name], quantity, clock, name, scenario.reconstruction.longest_flight_s)
    samples, is_entry = {"accel": accel}, scenario.is_entry
    added = undo_overflows(name, "accel", accel, triad, notes)
    if is_entry:
        check_speed_lost(scenario, record, start, accel, name)
    gain, sigma = _screen(accel, triad, drag=True)
    good = accel.good_on(0)
    axial = (accel.values[:, 0] * (accel.interval if accel.increments else 1.0))[good]
    if len(axial) < FEWEST or np.ptp(axial) <= 1e-12 * abs(axial[0]):
        raise InputError(
            f"The record's '{name}' has no usable axial acceleration: it is empty, stuck or dead."
            + " Name another IMU in reconstruction.imu." * (len(record.holding(*FORCES)) > 1)
        )
    mortar = (
        (_reported_mortar(scenario, record) or find_mortar(accel, _least_lost(scenario, start)))
        if is_entry
        else None
    )
    sparse = bool(np.median(accel.interval[accel.time >= min(0.0, accel.time[-1])]) > SPARSE)
    quiet = _last_before(mortar, accel, sparse=sparse)
    flag_plateaus(name, "accel", accel, triad, notes, quiet if is_entry else -math.inf)
    if "acceleration_sigma" in accel.extras:
        stated = accel.extras["acceleration_sigma"]
        screening.flag_noisy(accel, stated, quiet)
        sigma, triad = np.where(stated >= 0.0, stated, sigma), replace(triad, pulse=0.0, readout_noise=0.0)
    elif excess := excess_noise(name, accel, sigma, _jitter(triad), notes, None if is_entry else 0.0):
        sigma = np.hypot(sigma, excess)
    knee = 3.0 * math.hypot(sigma[:, 0].min(), triad.bias, triad.offsets[0], 1e-7)
    sigma = np.hypot(sigma, added)
    smooth_until = quiet if is_entry else -math.inf  # any other flight may be shaken from its start

    rate, recorded = _body_rates(scenario, record, name, sheet, smooth_until, samples, notes)
    first, last = accel.time[accel.good_on(0)][[0, -1]]
    if rate and not rate.covers(slice(3), max(first, 0.0) + 1.0, min(quiet, last) - 1.0):
        rate = recorded = None
    for sensor in ("gyro", "attitude") if rate is None else ():
        if sensor in samples:
            notes.warn(
                f"The {sensor} data of '{name}' are not used: they do not cover the entry on all three axes."
            )
    arms = LeverArms(sheet.accelerometer.lever_arms, rate if _dense(rate) else None, start.spin)
    force = _signal(accel, triad, sigma, smooth_until, knee, arms)
    if not scenario.entry.at_rest:
        check_coverage(force, accel, clock, name, drag=is_entry)
    if mortar and not sparse:
        force = with_kick_uncertainty(force, mortar, scenario)
    force = arms.removed_from(force)
    gain = gain[np.minimum(np.searchsorted(accel.time, force.centre), len(gain) - 1)]
    zero = prior_zero(triad)
    if scenario.reconstruction.zero_offset and is_entry:
        vacuum = coast_end(scenario, start)
        growth_time = vacuum - coast_end(
            scenario, start, 1e3 * scenario.reconstruction.vacuum_scale_height_km
        )
        if math.isfinite(growth_time):
            force, zero = calibrate_zero(
                force,
                gain,
                triad,
                vacuum,
                growth_time,
                notes,
                name=name,
                repair=scenario.reconstruction.repair,
            )
    report_edits(name, samples, notes)
    entry_end = min(quiet, force.span[0, 1])
    return ConditionedImu(name, sheet, force, rate, recorded, gain, zero, mortar, entry_end, samples, sparse)
