"""UTC, with its leap seconds, and the uniform time scales behind it.

    TAI = UTC + the leap seconds so far        TT = TAI + 32.184 s
    TDB = TT + K sin(E)                        E = M + e sin(M), and M = M0 + M1 TT

An instant is held as TAI, in seconds from 2000-01-01T12:00:00 TAI, which resolves 0.1 microsecond. TDB is
SPICE's ephemeris time, by NAIF's formula and constants. The leap seconds are ERFA's. None is assumed after
its last.
"""

import re
from datetime import UTC, date, datetime, timedelta
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scenarios.common.constants import Array

DAY = 86400.0
NOON = datetime(2000, 1, 1, 12)
YEARS = (1972, 2199)  # before them, UTC's second was not the SI second
TT_LESS_TAI, K, ECCENTRICITY, M0, M1 = 32.184, 1.657e-3, 1.671e-2, 6.239996, 1.99096871e-7
EXAMPLE = "2008-05-25T23:30:57.733"
ISO = re.compile(
    r"(\d{4})-(?:(\d\d)-(\d\d)|(\d{3}))[T ](\d\d?):(\d\d):(\d\d(?:\.\d+)?) ?(?:Z|UTC|\+00:00)?",
    re.ASCII | re.IGNORECASE,
)


@cache
def leap_seconds() -> tuple[tuple[date, int], ...]:
    """Each day on which TAI - UTC took a new value, and that value."""
    import erfa

    rows = erfa.leap_seconds.get().tolist()
    return tuple((date(year, month, 1), round(offset)) for year, month, offset in rows if year >= YEARS[0])


def _midnight(day: date) -> float:
    """The TAI at which a day of UTC starts."""
    offset = next(offset for since, offset in reversed(leap_seconds()) if since <= day)
    return ((day - NOON.date()).days - 0.5) * DAY + offset


def _parts(text: str) -> tuple[date, int, int, str]:
    if not (found := ISO.fullmatch(text.strip())):
        raise ValueError(f'{text!r:.60} is no UTC date and time. Give it as in "{EXAMPLE}"')
    year, hour, minute = int(found[1]), int(found[5]), int(found[6])
    if not YEARS[0] <= year <= YEARS[1]:
        raise ValueError(f"UTC is counted from {YEARS[0]} to {YEARS[1]}. Correct the year, or give no epoch")
    try:
        if found[4]:
            day = date(year, 1, 1) + timedelta(int(found[4]) - 1)
        else:
            day = date(year, int(found[2]), int(found[3]))
    except ValueError:
        day = date.min
    if day.year != year or hour > 23 or minute > 59:
        raise ValueError(f'{text!r:.60} is not in the calendar. Give it as in "{EXAMPLE}"')
    leap = _midnight(day + timedelta(1)) - _midnight(day) - DAY if (hour, minute) == (23, 59) else 0.0
    if float(found[7]) >= 60.0 + leap:
        raise ValueError(f"{text!r:.60} is refused: that minute had {60.0 + leap:g} seconds. Correct it")
    return day, hour, minute, found[7]


def iso_utc(given: Any) -> str:
    """A date and time as ISO 8601 text, with every digit. One with no time zone is UTC."""
    if isinstance(given, datetime):
        given = (given.astimezone(UTC).replace(tzinfo=None) if given.tzinfo else given).isoformat()
    day, hour, minute, second = _parts(str(given))
    second = second.rstrip("0").rstrip(".") if "." in second else second
    return f"{day}T{hour:02}:{minute:02}:{second}"


def tai_of(utc: str) -> float:
    day, hour, minute, second = _parts(utc)
    return _midnight(day) + 3600.0 * hour + 60.0 * minute + float(second)


def tdb_of(tai: ArrayLike) -> Array:
    """In seconds from J2000."""
    terrestrial = np.asarray(tai) + TT_LESS_TAI
    anomaly = M0 + M1 * terrestrial
    return np.asarray(terrestrial + K * np.sin(anomaly + ECCENTRICITY * np.sin(anomaly)))


def utc_of(tai: Array) -> NDArray[np.str_]:
    """ISO 8601 text to the microsecond. A leap second reads 23:59:60."""
    micro = np.rint(tai * 1e6).astype(np.int64)
    starts, offsets = 10**6 * np.array([(round(_midnight(day)), own) for day, own in leap_seconds()]).T
    row = np.maximum(np.searchsorted(starts - 10**6, micro, side="right") - 1, 0)
    text = np.datetime_as_string(np.datetime64(NOON, "us") + (micro - offsets[row]).astype("m8[us]"))
    for n in np.flatnonzero((row > 0) & (micro < starts[row])):  # they read 23:59:59 so far
        text[n] = f"{text[n][:17]}60{text[n][19:]}"
    return np.asarray(text, dtype="U26")
