"""What to write for a key that is refused because it is in another unit, or gives the start in another way.

The nearest spelling misleads there: it would put 0.1 mg in as 0.1 m/s2.
"""

import math
import re
from collections.abc import Sequence
from typing import Any

from scenarios.common.constants import STANDARD_GRAVITY

DEGREE, FOOT, HOUR, POUND = math.pi / 180.0, 0.3048, 3600.0, 0.45359237
ACCELERATIONS = {"m_s2": 1.0, "ft_s2": FOOT} | {
    unit: share * STANDARD_GRAVITY for unit, share in {"g": 1.0, "mg": 1e-3, "ug": 1e-6}.items()
}
ENDINGS = [  # for each dimension, the endings that a key may have, and their values in SI
    {"m": 1.0, "km": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": FOOT, "in": 0.0254},
    {"m2": 1.0, "cm2": 1e-4, "ft2": FOOT**2},
    {"s": 1.0, "ms": 1e-3, "us": 1e-6, "min": 60.0, "h": HOUR},
    {"kg": 1.0, "g": 1e-3, "lb": POUND, "lbm": POUND},
    {"n": 1.0, "kn": 1e3, "lbf": POUND * STANDARD_GRAVITY},
    {"pa": 1.0, "hpa": 1e2, "kpa": 1e3, "mbar": 1e2, "bar": 1e5, "psi": 6894.757293168},
    {"m_s": 1.0, "km_s": 1e3, "cm_s": 1e-2, "mm_s": 1e-3, "ft_s": FOOT, "km_h": 1e3 / HOUR},
    {"hz": 1.0, "khz": 1e3},
    {"rad": 1.0, "mrad": 1e-3, "urad": 1e-6, "deg": DEGREE, "arcmin": DEGREE / 60, "arcsec": DEGREE / HOUR},
    {"rad_s": 1.0, "deg_s": DEGREE, "dps": DEGREE, "deg_h": DEGREE / HOUR, "rpm": math.tau / 60.0},
    ACCELERATIONS,
    {f"{unit}_rthz": value for unit, value in ACCELERATIONS.items()} | {"m_s_rth": 1.0 / 60.0},
    {"deg_rth": DEGREE / 60.0, "deg_s_rthz": DEGREE, "dps_rthz": DEGREE, "deg_h_rthz": DEGREE / HOUR}
    | {"rad_s_rthz": 1.0, "rad_rts": 1.0},
    {"": 1.0, "ppm": 1e-6, "percent": 1e-2, "pct": 1e-2},
]
DATA_SHEET_WORDS = {  # and ours
    "arw|vrw|(angle_|velocity_)?random_walk|noise_density": "noise",
    "bias_(in)?stability": "drift",
    "fpa|gamma|flight_path_angle": "flight_path",
}
ALTITUDE = re.compile(r"(?:(geodetic|ellipsoid\w*)_)?(?:alt|altitude|height)(?:_(km|m|ft))?")
CARTESIAN = re.compile(r"(position|pos|state|[rv]?_?[xyz])(_\w+)?")
VELOCITY = re.compile(r"(velocity|vel|v)(_\w+)?")
GEODETIC = re.compile(r"(geo|areo|planeto)(detic|graphic)_lat\w*")
BY_VECTORS = "Give a Cartesian state as position_km and velocity_km_s, each a list of three, with their axes."
NAVIGATORS_WORDS = {  # for a key of [entry] or [entry.sigma]
    r"utc|date|time|et|(entry|epoch|time)_(utc|time|date)": "The state's UTC is entry.epoch, and its time on "
    "the record's clock is entry.time_s.",
    r"cov(ariance)?(_\w+)?": "Give entry.covariance_km_km_s: that of a Cartesian state, in km and km/s.",
    r"q|quat\w*|attitude(_quaternion)?": "Give entry.quaternion, with its scalar first.",
    r"spk|bsp|ck|(meta_?|spice_)?kernels?": "Give kernels and target under [entry.spice].",
}


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e100


def _times(value: Any, factor: float) -> str | None:
    """As TOML, for a number or a list of them."""
    if isinstance(value, list) and value and all(map(_is_number, value)):
        return f"[{', '.join(str(_times(own, factor)) for own in value[:20])}]"
    return repr(float(f"{value * factor:.7g}")) if _is_number(value) else None


def _ending(key: str) -> str:
    endings = (f"{per}{own}" for units in ENDINGS for own in units for per in ("", "per_"))
    return max((own for own in endings if key.endswith(f"_{own}")), key=len, default="")


def _stem(key: str) -> str | None:
    """The key without its unit. None if its ending is only part of that, as km is of K/km."""
    stem = key.removesuffix(f"_{_ending(key)}")
    if _ending(stem) or stem.endswith(("_k", "_m3")):
        return None
    return next((ours for theirs, ours in DATA_SHEET_WORDS.items() if re.fullmatch(theirs, stem)), stem)


def unit_hint(key: str, value: Any, valid: Sequence[str]) -> str:
    """For a key that differs from a valid one in its unit, or by a data sheet's word for it."""
    theirs, stem = _ending(key := key.lower()), _stem(key)
    for units in ENDINGS:
        for ours in units if theirs in units else ():
            if stem and (own := f"{stem}_{ours}".rstrip("_")) in valid:
                if (factor := units[theirs] / units[ours]) == 1.0:
                    return f"Did you mean '{own}'?"
                converted = _times(value, factor)
                return "Convert it: " + (
                    f"{own} = {converted}." if converted else f"{own} is {factor:.7g} times it."
                )
    return ""


def differs_in_unit(key: str, offer: str) -> bool:
    """Whether the key that a suggestion names ends in another unit than the refused one does."""
    offered = re.search(r"'(\w+)'\?", offer)
    return bool(offered and _ending(key) and _ending(offered[1]) not in ("", _ending(key)))


def _altitude_hint(found: re.Match[str], value: Any) -> str:
    geodetic = (
        "For a height above the ellipsoid, give geodetic_height_m, in metres, with geodetic_latitude_deg."
    )
    if found[1]:
        return geodetic
    converted = found[2] and _times(value, 1e-3 * ENDINGS[0][found[2]])
    ours = f"altitude_km = {converted}" if converted else "altitude_km"
    return f"For an altitude above the site, give {ours}. {geodetic}"


def place_hint(keys: Sequence[str], value: Any) -> str:
    """For a way of giving a place or a velocity that the table does not take."""
    table, key = ".".join(keys[:-1]), keys[-1].lower()
    if GEODETIC.fullmatch(key) and table == "entry":
        return (
            "Give geodetic_latitude_deg with geodetic_height_m. latitude_deg is planetocentric, and differs."
        )
    if GEODETIC.fullmatch(key) and table == "site":
        return (
            "Give latitude_deg, which is planetocentric: its tangent is (1 - f)^2 times the geodetic one's."
        )
    if (found := ALTITUDE.fullmatch(key)) and table == "entry":
        return _altitude_hint(found, value)
    if found and table in ("entry.sigma", "entry.delivery"):
        return "An error in altitude is one in radius. Give radius_km, in kilometres."
    if found and table == "site":
        return "Give radius_km, the site's distance from the planet's centre."
    if (
        table == "entry"
        and VELOCITY.fullmatch(key)
        and _is_number(value)
        and not re.search("_[xyz](_|$)", key)
    ):
        return "Give speed_m_s, in m/s, with flight_path_deg and azimuth_deg."
    if table == "entry" and (CARTESIAN.fullmatch(key) or VELOCITY.fullmatch(key)):
        return unit_hint(key, value, ["position_km", "velocity_km_s"]) or BY_VECTORS
    hints = [hint for words, hint in NAVIGATORS_WORDS.items() if re.fullmatch(words, key)]
    return hints[0] if hints and (table == "entry" or (table == "entry.sigma" and key[:3] == "cov")) else ""
