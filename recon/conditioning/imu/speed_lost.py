"""A check of units and clocks: the integrated axial deceleration against the entry speed."""

import math

import numpy as np
from scipy.ndimage import median_filter

from recon.common.entry import EntryState
from recon.conditioning.signals.samples import Samples
from scenarios import InputError, Record, Scenario
from scenarios.common.constants import STANDARD_GRAVITY, Array

PAST_PEAK = 0.3  # once the deceleration is down to this part of its peak, an entry has lost 0.6 of its speed
LEAST_LOST, MOST_LOST = 0.45, 1.3  # of that speed
SHORTEST_ENTRY, LONGEST_INTERVAL = (
    2.0,
    20.0,
)  # s: the shortest plausible entry, and the longest usable sample interval
FAST = 1000.0  # m/s: slower than this, a flight is no entry
CAPTURED = 2.6  # scale heights: a path that would pass lower than this in a vacuum does not skip out
SLOWING, STEADY = (
    1000.0,
    0.3,
)  # s for which an entry may last; drag within this share of gravity is a steady descent


def named(record: Record, name: str) -> str:
    """A stream's name for a message, with the record's source files if it has any."""
    return f"The record's '{name}'" + (
        f" ({record.source})" if 0 < len(record.source) < 80 and not record.synthetic else ""
    )


def periapsis_altitude(scenario: Scenario, start: EntryState) -> float:
    """The periapsis altitude of the two-body orbit through the entry state."""
    velocity = start.velocity + np.cross([0.0, 0.0, scenario.planet.rotation_rad_s], start.position)
    momentum, gm = np.cross(start.position, velocity), scenario.planet.gm_m3_s2
    eccentricity = np.cross(velocity, momentum) / gm - start.position / np.linalg.norm(start.position)
    return (
        float(momentum @ momentum / gm / (1.0 + np.linalg.norm(eccentricity))) - 1e3 * scenario.site.radius_km
    )


def _drag(accel: Samples) -> tuple[Array, Array]:
    """Times and axial deceleration from the entry on, median filtered.

    Samples beyond the sensor's range are kept, because a wrong unit is one cause of them.
    """
    rows = np.isfinite(accel.values[:, 0]) & (accel.time >= 0.0)
    time, drag = accel.time[rows], -accel.values[rows, 0]
    every = max(len(time) // 20_000, 1)
    time, drag = (own[: len(own) // every * every].reshape(-1, every).mean(axis=1) for own in (time, drag))
    width = min(2 * int(len(time) / max(np.ptp(time) if len(time) else 0.0, 1.0)) + 1, 101)  # 2 s
    return time, median_filter(drag, width, mode="nearest") if len(time) else drag


def check_speed_lost(
    scenario: Scenario, record: Record, start: EntryState, accel: Samples, name: str
) -> None:
    """Refuse a record whose integrated drag is far from the entry speed plus what gravity adds to it."""
    time, drag = _drag(accel)
    if len(time) < 8:
        return
    if time[-1] < SHORTEST_ENTRY or np.median(np.diff(time)) > LONGEST_INTERVAL:
        raise InputError(
            f"{named(record, name)} has a sample every {np.median(accel.interval):.3g} s until "
            f"{time[-1]:.3g} s after the entry. The likely cause is a wrong unit of time, or a wrong "
            "entry.time_s. Correct that."
        )
    speed, lost = float(np.linalg.norm(start.velocity)), float(np.trapezoid(drag, time))
    gravity = scenario.planet.gm_m3_s2 / (1e3 * scenario.site.radius_km) ** 2
    periapsis, peak = periapsis_altitude(scenario, start), float(drag.max())
    stated = f"{named(record, name)} takes {lost:,.0f} m/s off an entry at {speed:,.0f} m/s"
    steady = float(np.diff(time) @ (np.abs(drag[1:] / gravity - 1.0) < STEADY))
    if lost > MOST_LOST * speed + gravity * min(time[-1], SLOWING + (1.0 + STEADY) * steady):
        ratio = lost / (0.95 * speed + 0.5 * gravity * time[-1])
        likely = (
            "m/s2 given as g" if 7.0 < ratio < 13.0 else "a wrong unit of acceleration, time or entry speed"
        )
        raise InputError(
            f"{stated}. The likely cause is {likely}. Correct that, or list a fill value in record.fill."
        )
    if periapsis > 1e3 * scenario.planet.scored_km[1] and lost > 0.1 * speed:
        raise InputError(
            f"entry.flight_path_deg: this entry climbs away again from {periapsis / 1e3:,.0f} km, yet the "
            "record shows it slowed by drag. The likely cause is an angle in radians. Give degrees, "
            "negative down."
        )
    for event in ("parachute", "touchdown"):
        when = record.events.get(event, math.inf) - scenario.entry.time_s
        if speed > FAST and lost > LEAST_LOST * speed > np.trapezoid(drag * (time < when), time):
            raise InputError(
                f"The record's event '{event}' is {when:.6g} s after the entry, when the vehicle has not yet "
                "lost half its speed. Give its time on the tables' clock."
            )
    highest = np.maximum.accumulate(drag)
    fallen = (highest > PAST_PEAK * peak) & (drag < PAST_PEAK * highest) & (drag > 0.01 * highest)
    ended = peak > 1e-4 and np.diff(time)[fallen[1:]].sum() > 5.0
    if (
        speed > FAST
        and periapsis < CAPTURED * scenario.planet.scale_height
        and ended
        and 0.0 < lost < LEAST_LOST * speed
    ):
        likely = (
            "g given as m/s2"
            if 0.6 < STANDARD_GRAVITY * lost / speed < 1.5
            else "a wrong unit of acceleration, time or entry speed, or increments given as rates"
        )
        raise InputError(
            f"{stated}, yet it goes well past its peak. The likely cause is {likely}. Correct that."
        )
