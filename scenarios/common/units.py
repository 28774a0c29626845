"""Columns' names and units, as people and archives spell them."""

import math
import re
import unicodedata
from functools import lru_cache

from scenarios.common.constants import STANDARD_GRAVITY
from scenarios.common.errors import InputError, suggest

DEGREE, FOOT = math.pi / 180.0, 0.3048
GRAVITIES = {"g": 1.0, "mg": 1e-3, "ug": 1e-6}
UNITS = {  # for each dimension, its units and their values in SI
    "number": {"": 1.0, "1": 1.0, "-": 1.0},
    "time": {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0, "h": 3600.0, "day": 86400.0},
    "length": {"m": 1.0, "km": 1e3, "ft": FOOT},
    "speed": {"m/s": 1.0, "km/s": 1e3, "mm/s": 1e-3, "ft/s": FOOT},
    "acceleration": {"m/s2": 1.0, "km/s2": 1e3, "cm/s2": 1e-2, "mm/s2": 1e-3, "ft/s2": FOOT}
    | {unit: share * STANDARD_GRAVITY for unit, share in GRAVITIES.items()},
    "angle": {"rad": 1.0, "mrad": 1e-3, "urad": 1e-6, "deg": DEGREE},
    "angular rate": {
        "rad/s": 1.0,
        "mrad/s": 1e-3,
        "deg/s": DEGREE,
        "deg/h": DEGREE / 3600.0,
        "rpm": math.tau / 60.0,
    },
    "pressure": {"Pa": 1.0, "hPa": 100.0, "kPa": 1e3, "mbar": 100.0, "bar": 1e5, "psi": 6894.757293168},
    "mass": {"kg": 1.0},
    "density": {"kg/m3": 1.0},
    "temperature": {"K": 1.0},
}
SCALES = {  # units whose zero is not SI's: the value in SI is factor * value + zero
    "temperature": {"degC": (1.0, 273.15), "degF": (5.0 / 9.0, 459.67 * 5.0 / 9.0)},
}
SCALE_NAMES = re.compile(r"(?:deg(?:rees?)?_?)?(?:(c)(?:elsius)?|(f)(?:ahrenheit)?)")
PREFIXES = {"kilo": "k", "hecto": "h", "centi": "c", "milli": "m", "micro": "u", "nano": "n"}
WORDS = {  # each is a whole word, and may have a prefix and a plural s
    "second|sec|sclk": "s",
    "minute": "min",
    "hour|hr": "h",
    "day": "day",
    "meter|metre": "m",
    "foot|feet": "ft",
    "degree": "deg",
    "radian": "rad",
    "dps": "deg/s",
    "gravity": "g",
    "pascal": "pa",
    "kelvin": "k",
    "per": "/",
    "squared": "2",
    "n/a|none|dimensionless": "",
}
HEADING = re.compile(r"(.*?)[\s_]*(?:[\[(]((?:[^\[\]()]|\([^()]*\))*)[\])])?", re.DOTALL)
INDEXED = re.compile(r".*\S\[\d+\]")
SIGNS = str.maketrans({"\N{DEGREE SIGN}": "deg", "\N{GREEK SMALL LETTER MU}": "u", "\N{MINUS SIGN}": "-"})


@lru_cache(256)
def plain_unit(text: str) -> str:
    """In small letters and symbols: "METERS/SECOND/SECOND", "m s-2" and "m/s²" all give "m/s2"."""
    if re.search(r" since \d", text):  # CF's time, with its date
        return text.strip()
    unit = unicodedata.normalize("NFKC", text).lower().translate(SIGNS).partition(" since ")[0]
    for prefix, symbol in PREFIXES.items():
        unit = re.sub(rf"(?<![a-z]){prefix}-?", f"{symbol} ", unit)
    unit = re.sub(r"(?<![a-z])([mun])sec", r"\1 sec", unit)
    for words, symbol in WORDS.items():
        unit = re.sub(rf"(?<![a-z])(?:{words})s?(?![a-z])", symbol, unit)
    unit = re.sub(r"[\s^*\N{MIDDLE DOT}]", "", unit).replace("/s/s", "/s2")
    return re.sub(r"\.?([sh])-(?:1|(2))$", r"/\1\2", unit)


def plain_name(text: str) -> str:
    return re.sub(r"[\s_-]+", "_", unicodedata.normalize("NFKC", text).lower().strip())


def split_heading(cell: str) -> tuple[str, str]:
    """A column's name and its unit, from text such as "Accel X [m/s²]"."""
    text = unicodedata.normalize("NFKC", cell[:200]).strip().strip('"#% ')
    if INDEXED.fullmatch(text):
        return plain_name(text), ""
    match = HEADING.fullmatch(text)
    assert match is not None  # the pattern takes any text
    return plain_name(match[1]), plain_unit(match[2] or "")


def to_si(column: str, name: str, unit: str, dimension: str, g: float = STANDARD_GRAVITY) -> float:
    """The factor of a plain unit. `column` is the place in a message, and `name` serves its example."""
    units = UNITS[dimension]
    if dimension == "acceleration" and unit in GRAVITIES:
        return g * GRAVITIES[unit]
    for known, factor in units.items():
        if known.lower() == unit:
            return factor
    if dimension == "number":
        raise InputError(f"{column} is a pure number. Remove its unit '{unit}'.")
    if not unit:
        raise InputError(f"{column} has no unit. Write it as in '{name} [{next(iter(units))}]'.")
    raise InputError(f"{column}: '{unit}' is no {dimension}. {suggest(unit, units)}")


def to_si_with_zero(
    column: str, name: str, unit: str, dimension: str, g: float = STANDARD_GRAVITY
) -> tuple[float, float]:
    """As `to_si`, for a reading on a scale such as Celsius: the factor, and what to add after it."""
    if found := SCALE_NAMES.fullmatch(unit):
        for known, conversion in SCALES.get(dimension, {}).items():
            if known[-1].lower() in found.groups():
                return conversion
    return to_si(column, name, unit, dimension, g), 0.0
