"""Detecting the firing of the parachute's mortar in the axial deceleration.

The mortar's recoil, or kick, is a short dip in the deceleration. The canopy's inflation follows as a lasting
rise. Both are sought after the peak of the entry. The thresholds are assumed.
"""

from dataclasses import replace

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import median_filter, minimum_filter1d

from recon.common.timeline import Event
from recon.conditioning.signals.samples import SPARSE, Samples, runs
from recon.conditioning.signals.signal import Signal
from scenarios import Scenario
from scenarios.common.constants import Array, Mask

BIN = 0.1  # s
LOOK_BACK = 3.0  # s: the longest wait from mortar to inflation
RISE, RISE_FLOOR = 1.5, 0.5  # inflation raises the deceleration by this factor, and by this many m/s2 more
PAST_PEAK = 0.6  # the deceleration must first have fallen to this fraction of its peak
SMALLEST_KICK = 0.12  # m/s
EARLIER, STANDS_OUT = 4, 2.0  # stretches of `LOOK_BACK`, and the factor over their deepest dip
BLIND = 1.5  # s: a gap that can hide the kick and the inflation
FLANK, HIDDEN_RISE = 4.0, 0.3  # s on each side of such a gap, and the least rise in ln deceleration
# Assumed: the sigma of a kick's time, as fractions of the sample interval and of the kick's rise time.
SAMPLING_SIGMA, SHAPE_SIGMA = 0.4, 0.25
INFLATION_ONLY_SIGMA = 0.5  # s, assumed: of the mortar's time, when only the inflation shows
SMEAR_OF_INCREMENTS, SMEAR_OF_RATES = 1.8, 1.3  # assumed: intervals over which sampling spreads a step


def _rises(level: Array, recent: Array) -> Mask:
    """Where the deceleration jumps above its recent level, after the entry's own peak."""
    peak = np.maximum.accumulate(recent)
    return np.asarray((level > RISE * recent + RISE_FLOOR) & (recent < PAST_PEAK * peak) & (peak > 2.0))


def _in_sparse_rows(time: Array, deceleration: Array) -> Event | None:
    """The last row before a lasting jump. The sigma is the rms delay of a mortar in the next interval."""
    lasting = np.minimum(deceleration, np.append(deceleration[1:], np.inf) * RISE / 1.2)
    for row in np.flatnonzero(_rises(lasting, np.append(deceleration[0], deceleration[:-1])))[:1]:
        return Event(float(time[row - 1]), float(time[row] - time[row - 1]) / 3.0**0.5, "detected")
    return None


def _dip(time: Array, deceleration: Array, end: float) -> tuple[Array, Array, Array] | None:
    """Times within `LOOK_BACK` of `end`, the speed gained on the trend by each, and in its last 0.5 s."""
    before = (time > end - 2.0 * LOOK_BACK) & (time <= end - LOOK_BACK)
    within = (time > end - LOOK_BACK) & (time <= end)
    if before.sum() < 4 or within.sum() < 4:
        return None
    trend = np.polynomial.Polynomial.fit(time[before], deceleration[before], 1)
    time, dip = time[within], trend(time[within]) - deceleration[within]
    lost = cumulative_trapezoid(dip - np.median(dip[: len(dip) // 3 + 1]), time, initial=0.0)
    return time, lost, lost - np.interp(time - 0.5, time, lost)


def _kick(
    time: Array, deceleration: Array, end: float, smear: float, least: float = SMALLEST_KICK
) -> Event | None:
    """The mortar's recoil: a short dip below the trend of the deceleration, within `LOOK_BACK` of `end`."""
    if not (found := _dip(time, deceleration, end)) or found[2].max() < least:
        return None
    time, lost, gained = found
    top = int(np.argmax(gained))
    near = (time >= time[top] - 0.75) & (time <= time[top])
    fraction = np.maximum.accumulate(1.0 - (lost[top] - lost[near]) / gained[top])
    early, late = np.interp([0.1, 0.9], fraction, time[near])
    spacing = float(np.median(np.diff(time)))
    # A smooth pulse starts one 10-to-90 % time before its middle, once sampling's smear is taken out of that.
    rise = float(np.sqrt(max((late - early) ** 2 - (smear * spacing) ** 2, (0.5 * spacing) ** 2)))
    sigma = float(np.hypot(SAMPLING_SIGMA * spacing, SHAPE_SIGMA * rise))
    return Event(0.5 * float(early + late) - rise, sigma, "detected")


def _hides_a_rise(edges: Array, level: Array, start: float, end: float) -> bool:
    """Whether the deceleration after a gap is higher than the trend of either side can explain."""
    middle, lines = edges[:-1] + 0.5 * BIN, []
    for first, last in ((start - FLANK, start), (end, end + FLANK)):
        rows = (middle > first) & (middle < last)
        if rows.sum() < 0.5 * FLANK / BIN or level[rows].min() <= 0.0:
            return False
        lines.append(np.polynomial.Polynomial.fit(middle[rows], np.log(level[rows]), 1))
    before, after = lines
    past_peak = np.exp(before(start)) < PAST_PEAK * level[middle < start].max()
    rise = min(after(end) - before(end), after(start) - before(start))
    return bool(past_peak and level[middle < start].max() > 2.0 and rise > HIDDEN_RISE)


def find_mortar(samples: Samples, least_lost: float = 0.0) -> Event | None:
    """The mortar's time, or None if the record shows no parachute.

    It is the start of the kick, or else of the inflation. If a gap hides both, it is the gap's middle, with
    the sigma of a uniform distribution. A record that ends before the inflation may still show the kick,
    once drag has taken off the speed `least_lost`.
    """
    good = samples.good[:, 0]
    time, deceleration = samples.centre[good], -samples.values[good, 0]
    if np.median(samples.interval[samples.time >= min(0.0, samples.time[-1])]) > SPARSE:
        return _in_sparse_rows(time, deceleration)
    edges = np.arange(time[0], time[-1], BIN)
    if len(edges) < 4.0 * LOOK_BACK / BIN:
        return None
    total = np.interp(edges, time, cumulative_trapezoid(deceleration, time, initial=0.0))
    level = median_filter(np.diff(total) / BIN, size=11, mode="mirror")
    smear = SMEAR_OF_INCREMENTS if samples.increments else SMEAR_OF_RATES
    reach = round(LOOK_BACK / BIN / 2.0)
    recent = minimum_filter1d(level, 2 * reach + 1, origin=reach, mode="nearest")
    rises = np.flatnonzero(_rises(level, recent))[:1]
    risen = edges[rises[0]] if len(rises) else np.inf
    for row in np.flatnonzero((np.diff(time) > BLIND) & (time[:-1] > 0.0) & (time[:-1] < risen + BIN)):
        start, end = float(time[row]), float(time[row + 1])
        if risen < end + 0.5 or _hides_a_rise(edges, level, start, end):
            return Event(0.5 * (start + end), (end - start) / 12.0**0.5, "detected")
    for row in rises:
        quiet = np.flatnonzero(level[:row] <= 1.05 * recent[row])[-1]
        kick = _kick(time, deceleration, edges[row], smear)
        return kick or Event(float(edges[quiet]), INFLATION_ONLY_SIGMA, "detected")
    if level[-1] >= PAST_PEAK * level.max() or total[-1] < least_lost:
        return None
    # With no inflation to confirm it, a kick must stand out from the dips that the air itself has made.
    earlier = (_dip(time, deceleration, time[-1] - n * LOOK_BACK) for n in range(1, EARLIER + 1))
    usual = max((float(own[2].max()) for own in earlier if own), default=0.0)
    return _kick(time, deceleration, time[-1], smear, max(SMALLEST_KICK, STANDS_OUT * usual))


def with_kick_uncertainty(force: Signal, mortar: Event, scenario: Scenario) -> Signal:
    """Set the error of a bridge between the mortar and the inflation to the scenario's kick.

    The kick is all that such a bridge can hide. The sigma that `bridge` measures is far larger, because its
    trial gaps fall on the inflation.
    """
    segment = next((segment for segment in scenario.sequence().values() if segment.canopy), None)
    if not (segment and segment.canopy and segment.kick_m_s and force.guessed[:, 0].any()):
        return force
    noise, memory, guessed = force.noise.copy(), force.memory.copy(), force.guessed.copy()
    slack = max(3.0 * mortar.sigma, BIN)
    for start, stop in zip(*runs(force.guessed[:, 0] > 0.0), strict=True):
        first, last = force.edges[[start, stop]] - mortar.time
        if (
            -slack <= first < segment.kick_s + slack
            and segment.kick_s < last < segment.canopy.delay_s + slack
        ):
            rows, length = slice(start, stop), last - first
            noise[rows, 0], memory[rows, 0] = segment.kick_m_s**2 / length, segment.kick_s
            guessed[rows, 0] = abs(segment.kick_m_s) / (length * segment.kick_s) ** 0.5
    return replace(force, noise=noise, memory=memory, guessed=guessed)
