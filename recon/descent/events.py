"""The events after the mortar, found in the deceleration where they leave a step."""

import math
from collections.abc import Mapping

import numpy as np

from recon.common.timeline import Event, inferred
from recon.common.uncertain import Uncertain
from recon.conditioning.imu.conditioned import ConditionedImu
from recon.conditioning.rest import Rest
from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.config.schema.vehicle import Segment

HALF_STEP = 0.25  # s on each side of a step
CLEAR = 8.0  # a step stands this many times above the usual change, and the next largest
SEARCH_STEP = 0.02  # s between the times that are tried, and the least sigma of a step's time
SAMPLING_SIGMA = 0.3  # sample intervals: about 1 / sqrt(12), for a step anywhere between two samples
PEAK_SIGMAS = 2.0  # assumed: a node within this many sigmas of noise of the maximum may be the peak
SETTLING = 4.0  # s after a canopy's mortar in which its own inflation is the largest step


def find_step(imu: ConditionedImu, start: float, end: float, sign: float, least: float) -> Event | None:
    """The largest rise (`sign` 1) or fall of the deceleration, if distinct and over the fraction `least`."""
    force = imu.force
    time = np.arange(start, min(end, force.span[0, 1] - 2.0 * HALF_STEP), SEARCH_STEP)
    if len(time) < 50:
        return None
    marks = time + HALF_STEP * np.arange(-2, 2)[:, None]
    first, before, after, last = (-force.between(force.mean, mark, mark + HALF_STEP)[:, 0] for mark in marks)
    usual = 2.0 * np.median(np.abs(before)) + 1e-9  # in free fall, noise alone is a large relative change
    rise = sign * (after - before) / np.maximum(np.abs(after) + np.abs(before), usual)
    rise -= np.median(rise)
    best = int(np.argmax(rise))
    if rise[best] < max(0.5 * least, CLEAR * float(np.median(np.abs(rise)))):
        return None
    # With the levels on both sides known, the integral across the step says when it came.
    offset = np.clip(((before + after - 2.0 * last) / (first - last + 1e-12))[best], 0.0, 2.0)
    when = time[best] + (
        HALF_STEP * (offset - 1.0)
        if sign * (last - first)[best] > 0.7 * sign * (after - before)[best]
        else 0.0
    )
    hidden = force.guessed[force.row(time[best] + np.linspace(-HALF_STEP, HALF_STEP, 9)), 0].any()
    spacing = float(np.median(imu.samples["accel"].interval))
    return Event(
        float(when), math.hypot(SEARCH_STEP, SAMPLING_SIGMA * spacing, HALF_STEP * hidden), "detected"
    )


def _detected(imu: ConditionedImu, segment: Segment, earliest: float, expected: Event | None) -> Event | None:
    if segment.release_canopy or segment.engine:
        return find_step(imu, earliest, math.inf, 1.0 if segment.engine else -1.0, 0.5)
    if expected is None or not segment.mass_drop_kg:
        return None
    reach = 4.0 * expected.sigma + 2.0
    return find_step(imu, max(earliest, expected.time - reach), expected.time + reach, 1.0, 0.03)


def flight_events(
    scenario: Scenario,
    imu: ConditionedImu,
    known: Mapping[str, Event],
    time: Array,
    conditions: Mapping[str, Uncertain],
) -> dict[str, Event]:
    """Each segment's start: as reported, as a timer sets it, as the data show, or as its trigger is met."""
    events, before, earliest = {"entry": Event(0.0, 0.0, "reported")}, Event(0.0, 0.0, "reported"), math.inf
    end = np.array([known["touchdown"].time if "touchdown" in known else time[-1]])  # timers run until then
    for name, segment in scenario.sequence().items():
        event = known.get(name)
        if event is None:
            event = inferred(segment, before, time, conditions) or inferred(segment, before, end, {})
            timed = segment.start_delay_s is not None or segment.start_time_s is not None
            if not timed and not imu.sparse and math.isfinite(earliest):
                event = _detected(imu, segment, earliest, event) or event
        if event is None:
            break
        events[name] = before = event
        if segment.canopy or math.isfinite(earliest):
            earliest = event.time + (SETTLING if segment.canopy else 2.0 * HALF_STEP)
    return dict(sorted((events | dict(known)).items(), key=lambda item: item[1].time))


def peak_deceleration(time: Array, deceleration: Uncertain, entry_end: float) -> Event:
    """The node of the entry's greatest deceleration.

    Its sigma has two sources: the spread of the nodes at which the noise could hide the maximum, and the
    rounding to a node, which is uniform over one step.
    """
    value = np.where(time <= entry_end, deceleration.value, -np.inf)
    peak = int(np.argmax(value))
    noise = deceleration.errors.get("accelerometer noise, x", np.zeros((1, len(time))))[:, peak]
    near = time[value >= value[peak] - PEAK_SIGMAS * np.linalg.norm(noise)]
    rounding = float(np.gradient(time)[peak]) / 12.0**0.5
    return Event(float(time[peak]), math.hypot(float(np.std(near)), rounding), "detected")


def climb_events(time: Array, altitude: Uncertain, rest: Rest | None) -> dict[str, Event]:
    """The end of a rest, and the apogee of a flight that climbs, each to one step of the time axis."""
    step, top = float(np.median(np.diff(time))), int(np.argmax(altitude.value))
    events = {"first_motion": Event(rest.end, step, "detected")} if rest and rest.end < time[-1] else {}
    climbed = altitude.value[top] - np.interp([0.0, time[-1]], time, altitude.value).max()
    if time[top] > 0.0 and climbed > CLEAR * altitude[[top]].sigma[0] + 1.0:
        events["apogee"] = Event(float(time[top]), step, "detected")
    return events
