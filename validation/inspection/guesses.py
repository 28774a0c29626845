"""What a column probably is, by its name. A guess goes only into a draft that the user corrects."""

import re

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.units import UNITS, plain_unit

AXES = dict(zip("xyz123", "xyzxyz", strict=True))
SIGMA = re.compile(r"sig|std|err|bias|cov|raw|temp|gain|flag")  # a word that makes it some other quantity
TRIADS = {  # the words before the axis
    "delta_velocity": r"dv|d(elta)?_?v(el(ocity)?)?",
    "delta_angle": r"d(elta)?_?(ang(le)?|theta)",
    "accel": r"a|f|acc(el(eration|erometer)?)?",
    "gyro": r"g|w|gyr(o(scope)?)?|omega|(angular_?)?rate",
}
SCALARS = {
    "gnss_latitude": r"lat(itude)?",
    "gnss_longitude": r"lon(g(itude)?)?|lng",
    "static_pressure": r"p|press(ure)?|baro(meter)?",
    "radar_range": r"range",
    "air_temperature": r"temp(erature)?",
}
HEIGHT = r"alt(itude)?|height"
TIME = re.compile(r"t|ts|met|(.*_)?(time(stamp)?|elapsed|epoch|utc|sclk|ticks?|seconds|millis)(_?.*)?")
STEPS = {
    "s": 1.0,
    "ms": 1e3,
    "us": 1e6,
}  # the usual step of a column with no unit is below this, or else in ns


def _words(name: str) -> str:
    return re.sub(r"[^a-z0-9]+", "_", name.lower()).strip("_")


def _has(pattern: str, words: str) -> bool:
    """One letter must be the whole name, but for a unit."""
    found = re.search(rf"(^|_)(?P<word>{pattern})(_|$)", words)
    return bool(found and (len(found["word"]) > 1 or not found.start()))


def guessed_column(name: str, beside: list[str]) -> str:
    """The record's name for a column, or "". `beside` are the table's other names."""
    words = _words(name)
    for ours, stem in TRIADS.items() if not SIGMA.search(words) else ():
        after = re.search(rf"(^|_)(?:{stem})_?(?P<axis>[xyz123])(_|$)", words)
        before = re.search(rf"(^|_)(?P<axis>[xyz])_?(axis_)?(?:{stem})(_|$)", words)
        if found := after or before:
            return f"{ours}_{AXES[found['axis']]}"
    if re.search(r"sig|std|err|rate", words):
        return ""
    if _has(HEIGHT, words) and any(_has(SCALARS["gnss_latitude"], _words(own)) for own in beside):
        return "gnss_height"
    return next((ours for ours, pattern in SCALARS.items() if _has(pattern, words)), "")


def is_named_as_time(name: str) -> bool:
    return bool(TIME.fullmatch(_words(name)))


def unit_in_name(name: str, dimension: str) -> str:
    """As in `time_ms` or `TIME_NANOSECONDS_TAI`."""
    known = {unit.lower(): unit for unit in UNITS[dimension]}
    return next(
        (known[own] for word in _words(name).split("_")[1:] if (own := plain_unit(word)) in known), ""
    )


def time_unit_by_step(counts: Array) -> str:
    """Counts with fractions are taken as seconds. For whole ones, the unit that gives a rate above 1 Hz."""
    step = float(np.median(np.abs(np.diff(counts)))) if len(counts) > 1 else 0.0
    if np.any(counts % 1.0) and step < STEPS["ms"]:
        return "s"
    return next((unit for unit, most in STEPS.items() if step <= most), "ns")
