"""The other ways to give a flight's start, turned into the keys that the code reads.

Each is a `Form`. All but the geodetic one are used up, so a saved scenario holds the elements, and needs no
kernel.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from pydantic import ValidationError

from scenarios.config.schema import conversions
from scenarios.config.schema.conversions import Start, Table, UnusableError, numbers
from scenarios.config.schema.entry import ANGLES, ELEMENTS, GEODETIC, Entry
from scenarios.config.schema.world import Planet

AT_REST = {"frame": "planet", "speed_m_s": 0.0, "flight_path_deg": 90.0, "azimuth_deg": 0.0}
SAME = {"radius_km": 1e-6, "latitude_deg": 1e-8}
SPREAD = tuple(f"sigma.{key}" for key in (*ELEMENTS, "velocity_m_s", "correlation"))
AXES = ("axes", "quaternion_axes")


def flat(entry: Table) -> Table:
    """The entry's stated keys, with those of its `sigma` as `sigma.KEY`."""
    sigma = entry.get("sigma")
    inner = {f"sigma.{key}": value for key, value in sigma.items()} if isinstance(sigma, dict) else {}
    return {key: value for key, value in (entry | inner).items() if value is not None and value is not False}


def with_keys(entry: Table, values: Table) -> Table:
    """The entry with these values, whose keys are as `flat` gives them."""
    inner = {key[6:]: value for key, value in values.items() if key.startswith("sigma.")}
    outer = {key: value for key, value in values.items() if not key.startswith("sigma.")}
    if inner and isinstance(sigma := entry.get("sigma", {}), dict):
        outer["sigma"] = sigma | inner
    return entry | outer


@dataclass(frozen=True)
class Form:
    """Keys that stand in place of others."""

    keys: tuple[str, ...]
    replaces: tuple[str, ...]
    convert: Callable[[Start], Table]
    axes: tuple[str, ...] = ()  # the keys that may name its axes
    kept: bool = False  # it stays beside the keys that it gives, which must then agree with it

    def is_in(self, entry: Table) -> bool:
        return not flat(entry).keys().isdisjoint(self.keys)

    def gives(self, entry: Table) -> tuple[str, ...]:
        own = entry.get(self.keys[0])
        return self.replaces + ANGLES * bool(isinstance(own, dict) and own.get("body_frame"))


FORMS = (  # each may use what those before it give
    Form(GEODETIC, ("radius_km", "latitude_deg"), conversions.from_geodetic, kept=True),
    Form(("altitude_km",), ("radius_km",), conversions.from_altitude),
    Form(("position_km", "velocity_km_s"), ELEMENTS, conversions.from_cartesian, AXES[:1]),
    Form(("spice",), ELEMENTS, conversions.from_spice),
    Form(("quaternion",), ANGLES, conversions.from_quaternion, AXES),
    Form(("covariance_km_km_s",), SPREAD, conversions.from_covariance, AXES[:1]),
)


def given_by_forms(entry: Table) -> dict[str, str]:
    """Each key that one of the entry's forms gives, and the first key of that form."""
    return {key: form.keys[0] for form in FORMS if form.is_in(entry) for key in form.gives(entry)}


def _has_unknown(entry: Table) -> bool:
    """A key that seems to be missing may be there under another name or unit, which is the fault to name."""
    return not entry.keys() <= Entry.model_fields.keys()


def _converted(form: Form, start: Start) -> Table:
    entry, stated = start.entry, flat(start.entry)
    if len(given := [key for key in form.keys if key in stated]) < len(form.keys):
        raise ValueError(f"entry.{given[0]}: give {' and '.join(form.keys)} together")
    twice = [key for key in form.gives(entry) if key in stated]
    if twice and not form.kept:
        raise ValueError(f"entry.{given[0]}: it gives {twice[0]}, which is given already. Remove one of them")
    found = form.convert(start)
    for key in twice:
        if abs(start[key] - found[key]) > SAME[key]:
            raise ValueError(
                f"entry.{key}: the geodetic coordinates give {found[key]:.9g}. Remove one or the other"
            )
    return with_keys({key: own for key, own in entry.items() if form.kept or key not in form.keys}, found)


def _site(entry: Table, planet: Planet) -> Table:
    if not (place := numbers(entry, "radius_km", "latitude_deg")):
        return {}
    radius, latitude = place[0], math.radians(place[1])
    if entry.get("at_rest") is not True:
        equatorial, flattening = planet.ellipsoid
        radius = 1e-3 * equatorial / math.hypot(math.cos(latitude), math.sin(latitude) / (1.0 - flattening))
    return {"site": {"radius_km": radius}}


def completed(tree: Any) -> Any:
    """A scenario's tree, with the velocity of a start at rest, the keys that its forms give, and its site."""
    if not isinstance(tree, dict) or not isinstance(entry := tree.get("entry"), dict):
        return tree
    used = {key for form in FORMS if form.is_in(entry) for key in form.axes}
    if (idle := [key for key in AXES if key in flat(entry) and key not in used]) and not _has_unknown(entry):
        raise ValueError(
            f"entry.{idle[0]}: it is for a Cartesian state, a covariance or a quaternion, and none uses it. "
            "Latitude, longitude and azimuth are always the planet's. Remove it"
        )
    if entry.get("at_rest") is True:
        if "speed_m_s" in given_by_forms(entry):
            raise ValueError("entry.at_rest: give the place by its latitude and longitude, with no velocity")
        entry = AT_REST | entry
    try:
        planet = Planet.model_validate(tree.get("planet"))
        for form in FORMS:
            if form.is_in(entry) and not _has_unknown(entry):
                entry = _converted(form, Start(entry, planet, tree))
        for key in AXES:
            Start(entry, planet, tree)[key]
    except (ValidationError, UnusableError):  # which are reported under their own keys
        return tree | {"entry": entry}
    entry = {key: value for key, value in entry.items() if key not in AXES}
    speed = numbers(entry, "speed_m_s")
    slow = (speed and speed[0] < planet.slowest_entry_m_s) or entry.get("at_rest") is True
    return (_site(entry, planet) if slow or "vehicle" not in tree else {}) | tree | {"entry": entry}


def giving_way(base: Table, top: Table) -> Table:
    """The changes to an inherited scenario's entry that make room for the entry `top`. False removes a key.

    A form does away with the inherited keys that it gives. An inherited form, of which `top` gives some
    part in another way, is first turned into its keys, so that the rest of it stays. So is one whose
    axes `top` changes for a form of its own.
    """
    if not isinstance(inherited := base.get("entry"), dict):
        return {}
    replaced = {key for form in FORMS if form.is_in(top) for key in form.gives(top)}
    touched, stated = replaced | flat(top).keys(), flat(inherited)
    own_axes = {key for form in FORMS if form.is_in(top) for key in form.axes}
    other_axes = {key for key in own_axes if key in top and top[key] != stated.get(key, top[key])}
    changes: Table = {}
    for form in FORMS:
        if not form.is_in(inherited) or form.is_in(top):
            continue
        if touched.isdisjoint(form.gives(inherited)) and other_axes.isdisjoint(form.axes):
            own_axes |= set(form.axes)
            continue
        changes |= {key: False for key in form.keys if key in stated}
        if left := set(form.gives(inherited)) - touched:
            changes |= {key: own for key, own in resolved(base).items() if key in {*left, "frame"}}
    if changes:  # the axes go with the last form that used them
        replaced |= set(AXES) - own_axes
    if "position_km" in top and "position_km" not in stated:  # a new velocity does not inherit its frame
        replaced.add("frame")
    return with_keys({}, changes | {key: False for key in replaced if key in stated | changes})


def resolved(tree: Table) -> Table:
    """The entry's keys as `flat` gives them, after its forms. Nothing, if those are not yet whole."""
    try:
        return flat(completed(tree)["entry"]) if isinstance(tree.get("entry"), dict) else {}
    except ValueError:
        return {}
