"""What a file or an override takes from the scenario beneath it."""

import math
from collections.abc import Iterator
from typing import Any, get_origin

from scenarios.common.errors import InputError
from scenarios.config.messages import field_at
from scenarios.config.schema.conversions import numbers
from scenarios.config.schema.start import giving_way, resolved

Tree = dict[str, Any]

VELOCITY = ("speed_m_s", "flight_path_deg", "azimuth_deg")
PLACE = ("latitude_deg", "longitude_deg")
SAME_PLACE_DEG = 0.1  # an entry that moves less is the same flight's, given in another form or refined
# A key, and the inherited keys of its table that it does away with, unless the first is stated beside it.
SUPERSEDED = {
    "planet.j2": ("gravity_field", "gravity_degree", "omitted_degree", "omitted_kaula"),
    "planet.specific_heat_ratio": ("gases", "mole_fractions", "light_gas"),
    "planet.reference_radius_km": ("ellipsoid_radius_km", "flattening"),
    "reconstruction.forecast": ("forecast_sigma",),
}


def leaves(tree: Tree, prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value with its dotted key."""
    for key, value in tree.items():
        if isinstance(value, dict) and value:
            yield from leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value


def merge(base: Tree, top: Tree, path: tuple[str, ...] = ()) -> Tree:
    """Lay `top` over `base`, table by table. `false` removes a key, unless the key is a switch."""
    merged = dict(base)
    for key, value in top.items():
        if value is False and _removable(base, path, key):
            merged.pop(key, None)
        elif isinstance(value, dict):
            inherited = _table(base, key)
            if path == ("sensors",) and value.get("kind", inherited.get("kind")) != inherited.get("kind"):
                inherited = {}  # another kind of sensor has other keys
            merged[key] = merge(inherited, value, (*path, key))
        else:
            merged[key] = value
    return merged


def _removable(base: Tree, path: tuple[str, ...], key: str) -> bool:
    """A misspelt key is not removable: it stays in, for the schema to refuse by name."""
    field = field_at((*path, key))
    in_schema = field is not None and get_origin(field_at(path)) is not dict
    return field is not bool and (key in base or in_schema)


def superseded(base: Tree, top: Tree) -> Tree:
    """Whoever states a constant, and not the fuller model, means the constant. The inherited model goes."""
    dropped: Tree = {}
    for stated, keys in SUPERSEDED.items():
        name, key = stated.split(".")
        own, inherited = _table(top, name), _table(base, name)
        if own.get(key, False) is not False and keys[0] not in own:
            for other in keys:
                if other in inherited and inherited[other] != []:
                    dropped.setdefault(name, {})[other] = False
    entry = giving_way(base, _table(top, "entry"))
    return dropped | ({"entry": entry} if entry else {})


def implied(base: Tree, top: Tree, origin: str) -> Tree:
    """The changes that follow from a file's own: inherited values that would describe the wrong flight."""
    _check_frame(_table(base, "entry"), _table(top, "entry"), origin)
    changes = {"vehicle": _resized(_table(base, "vehicle"), _table(top, "vehicle"))}
    moved = _changes(_table(base, "site"), _table(top, "site"), "radius_km")
    inherited, own = _table(base, "entry"), _table(top, "entry")
    dropped, by_state = superseded(base, top), "position_km" in own or "spice" in own
    placed = by_state or not own.keys().isdisjoint((*PLACE, "geodetic_latitude_deg"))
    elsewhere = placed and _is_elsewhere(base, merge(merge(base, dropped), top))
    changes["site"] = {
        key: False
        for key in PLACE
        if key in _table(base, "site")
        and (moved or (by_state and elsewhere) or _changes(inherited, own, key))
    }
    if elsewhere and "epoch" in inherited:
        dropped["entry"] = _table(dropped, "entry") | {"epoch": False}
    return {name: table for name, table in changes.items() if table} | dropped


def _is_elsewhere(base: Tree, merged: Tree) -> bool:
    """Whether the entry has left the place that it had, and so is another flight's."""
    if not (before := numbers(resolved(base), *PLACE)):
        return False
    if not (after := numbers(resolved(merged), *PLACE)):
        return True
    return any(
        abs(math.remainder(new - old, 360.0)) > SAME_PLACE_DEG for new, old in zip(after, before, strict=True)
    )


def _table(tree: Tree, key: str) -> Tree:
    value = tree.get(key)
    return value if isinstance(value, dict) else {}


def _changes(base: Tree, top: Tree, key: str) -> bool:
    return key in base and key in top and base[key] != top[key]


def _check_frame(base: Tree, top: Tree, origin: str) -> None:
    """A velocity and its frame come from one file: on Mars the frames differ by up to 250 m/s."""
    if "position_km" in top or "velocity_km_s" in top or "spice" in top:  # these give a whole velocity
        return
    absent = [key for key in VELOCITY if key in base and key not in top]
    if absent and _changes(base, top, "frame") and top["frame"] in ("inertial", "planet"):
        raise InputError(
            f"{origin}: entry.frame: the inherited {', '.join(absent)} would be read in the wrong frame. "
            "Give speed, flight path and azimuth together with a new frame."
        )
    if "frame" in base and "frame" not in top and all(_changes(base, top, key) for key in VELOCITY):
        raise InputError(
            f"{origin}: entry.frame: a new velocity does not inherit its frame. "
            'Add frame = "inertial" or frame = "planet".'
        )


def _ratio(base: Tree, top: Tree, key: str) -> float | None:
    """New over old, where both are usable. The schema refuses the others."""
    pair = top.get(key), base.get(key)
    if all(isinstance(value, int | float) and 1e-30 < value < 1e30 for value in pair):
        return float(top[key] / base[key])
    return None


def _resized(base: Tree, top: Tree) -> Tree:
    """The inherited capsule's shape, at the new size and mass."""
    length = _ratio(base, top, "diameter_m") or math.sqrt(_ratio(base, top, "reference_area_m2") or 1.0)
    factors = {
        "diameter_m": length,
        "reference_area_m2": length**2,
        "centre_of_mass_m": length,
        "inertia_kg_m2": length**2 * (_ratio(base, top, "mass_kg") or 1.0),
    }
    return {
        key: _times(base[key], factor)
        for key, factor in factors.items()
        if factor != 1.0 and key in base and key not in top
    }


def _times(value: Any, factor: float) -> Any:
    if isinstance(value, list):
        return [_times(item, factor) for item in value]
    return value * factor if type(value) in (int, float) and abs(value) < 1e30 else value
