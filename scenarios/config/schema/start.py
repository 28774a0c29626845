"""The other ways to give a flight's start, turned into the keys that the code reads."""

import math
from typing import Any

from pydantic import ValidationError

from scenarios.config.schema.entry import GEODETIC
from scenarios.config.schema.world import Planet

AT_REST = {"frame": "planet", "speed_m_s": 0.0, "flight_path_deg": 90.0, "azimuth_deg": 0.0}
SAME = {"radius_km": 1e-6, "latitude_deg": 1e-8}


def _numbers(table: dict[str, Any], *keys: str) -> list[float] | None:
    """None unless all are numbers. The schema refuses the others by name."""
    values = [table.get(key) for key in keys]
    usable = [own for own in values if isinstance(own, int | float) and abs(own) < 1e9]
    return [float(own) for own in usable] if len(usable) == len(keys) else None


def _planetocentric(entry: dict[str, Any], planet: Planet) -> dict[str, float]:
    given = [key for key in GEODETIC if entry.get(key) is not None]
    if len(given) == 1:
        raise ValueError(f"entry.{given[0]}: give {' and '.join(GEODETIC)} together")
    if not (geodetic := _numbers(entry, *GEODETIC)):
        return {}
    level, _, z = planet.ellipsoid.position(math.radians(geodetic[0]), 0.0, geodetic[1]).tolist()
    found = {"radius_km": math.hypot(level, z) / 1e3, "latitude_deg": math.degrees(math.atan2(z, abs(level)))}
    for key, value in found.items():
        if (stated := _numbers(entry, key)) and abs(stated[0] - value) > SAME[key]:
            raise ValueError(
                f"entry.{key}: the geodetic coordinates give {value:.9g}. Remove one or the other"
            )
    return found


def _site(entry: dict[str, Any], planet: Planet) -> dict[str, Any]:
    if not (place := _numbers(entry, "radius_km", "latitude_deg")):
        return {}
    radius, latitude = place[0], math.radians(place[1])
    if entry.get("at_rest") is not True:
        equatorial, flattening = planet.ellipsoid
        radius = 1e-3 * equatorial / math.hypot(math.cos(latitude), math.sin(latitude) / (1.0 - flattening))
    return {"site": {"radius_km": radius}}


def completed(tree: Any) -> Any:
    """A scenario's tree, with the velocity of a start at rest, its planetocentric place, and its site."""
    if not isinstance(tree, dict) or not isinstance(entry := tree.get("entry"), dict):
        return tree
    entry = AT_REST | entry if entry.get("at_rest") is True else entry
    try:
        planet = Planet.model_validate(tree.get("planet"))
    except ValidationError:  # which is reported under its own keys
        return tree | {"entry": entry}
    entry = entry | _planetocentric(entry, planet)
    speed = _numbers(entry, "speed_m_s")
    slow = (speed and speed[0] < planet.slowest_entry_m_s) or entry.get("at_rest") is True
    return (_site(entry, planet) if slow or "vehicle" not in tree else {}) | tree | {"entry": entry}
