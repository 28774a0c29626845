"""What each of the start's other forms gives. `start.py` lists them, and applies them."""

import math
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

import numpy as np
from pydantic import TypeAdapter, ValidationError

from scenarios.common.constants import Array
from scenarios.common.utc import tai_of, tdb_of
from scenarios.config.schema import cartesian
from scenarios.config.schema.entry import ANGLES, ELEMENTS, GEODETIC, Entry
from scenarios.config.schema.spice import read_state
from scenarios.config.schema.world import Planet

Table = dict[str, Any]

MOST_INCIDENCE_DEG = 60.0  # at an entry, more than this is taken for a quaternion of another convention


class UnusableError(Exception):
    """A key that a form needs is missing or wrong. The schema refuses it by name."""


@cache
def _adapter(key: str) -> TypeAdapter[Any]:
    field = Entry.model_fields[key]
    kind: Any = Annotated[field.annotation, *field.metadata, key]  # Annotated needs one or more notes
    return TypeAdapter(kind)


def numbers(table: Table, *keys: str) -> list[float] | None:
    """None unless all are numbers. The schema refuses the others by name."""
    values = [table.get(key) for key in keys]
    usable = [own for own in values if isinstance(own, int | float) and abs(own) < 1e9]
    return [float(own) for own in usable] if len(usable) == len(keys) else None


@dataclass(frozen=True)
class Start:
    """The entry's table, as far as it has been completed, with what a form needs of the scenario."""

    entry: Table
    planet: Planet
    tree: Table

    def __getitem__(self, key: str) -> Any:
        """A key's checked value, or None for an optional one that is absent."""
        try:
            value = _adapter(key).validate_python(self.entry.get(key))
        except ValidationError:
            raise UnusableError from None
        if isinstance(value, float | tuple) and not all(abs(own) < 1e12 for own in _leaves(value)):
            raise ValueError(f"entry.{key}: a value is not finite, or far too large. Correct it")
        return value

    def needed(self, key: str, cure: str) -> Any:
        if self.entry.get(key) is None:
            raise ValueError(f"entry.{key}: missing. {cure}")
        return self[key]

    @property
    def elements(self) -> Array:
        return np.array([self[key] for key in ELEMENTS])

    @property
    def tdb(self) -> float:
        cure = "J2000 axes and SPICE kernels need the UTC of the state. A file with a new place inherits none"
        return float(tdb_of(tai_of(self.needed("epoch", cure))))

    def axes(self, key: str = "axes") -> str:
        return str(self.needed(key, 'Give "J2000", or "planet" for planet-fixed axes'))

    def planet_from(self, axes: str) -> Array:
        if axes == "planet":
            return np.eye(3)
        orientation = self.planet.known_orientation("a value in J2000 axes")
        if orientation.coarse:
            raise ValueError(
                f"entry.axes: {orientation.frame} is too coarse to turn J2000 axes into the planet's. Give "
                "planet-fixed values, or SPICE kernels with a planet_frame"
            )
        return orientation.j2000_from_planet(self.tdb).T

    def into(self, frame: str, given: str) -> Array:
        """The matrix that takes a state's velocity from the `given` frame to `frame`."""
        return cartesian.corotation(self.planet.rotation_rad_s * ((given == "planet") - (frame == "planet")))


def _leaves(value: Any) -> list[float]:
    return [leaf for own in value for leaf in _leaves(own)] if isinstance(value, tuple) else [value]


def _elements(state: Array, frame: str) -> Table:
    return dict(zip(ELEMENTS, cartesian.elements_of(state).tolist(), strict=True)) | {"frame": frame}


def from_geodetic(start: Start) -> Table:
    latitude, height = (start[key] for key in GEODETIC)
    level, _, z = start.planet.ellipsoid.position(math.radians(latitude), 0.0, height).tolist()
    return {"radius_km": math.hypot(level, z) / 1e3, "latitude_deg": math.degrees(math.atan2(z, abs(level)))}


def from_altitude(start: Start) -> Table:
    site = start.tree.get("site")
    if not isinstance(site, dict) or not (radius := numbers(site, "radius_km")):
        raise ValueError("entry.altitude_km: it counts from site.radius_km. Give that too, as a number")
    return {"radius_km": radius[0] + start["altitude_km"]}


def from_cartesian(start: Start) -> Table:
    position, velocity, axes = start["position_km"], start["velocity_km_s"], start.axes()
    if axes == "planet":
        frame = start.needed("frame", 'Say whether the velocity is "inertial", or relative to the "planet"')
    elif (frame := start.entry.get("frame", "inertial")) != "inertial":
        raise ValueError("entry.frame: a velocity in J2000 axes is inertial. Remove this key")
    radius, reference = math.hypot(*position), start.planet.reference_radius_km
    if not 0.9 * reference < radius < 2.0 * reference:
        raise ValueError(
            f"entry.position_km: its length of {radius:g} is far from the planet's {reference:g} km. Give it "
            "in km, from the planet's centre"
        )
    if math.hypot(*velocity) > 100.0:
        raise ValueError("entry.velocity_km_s: it looks like m/s. Give it in km/s")
    return _elements((np.array([position, velocity]) @ start.planet_from(axes).T).ravel(), frame)


def _angles(start: Start, planet_from_body: Array, key: str) -> Table:
    relative = start.elements
    if start["frame"] == "inertial":
        relative = cartesian.elements_of(start.into("planet", "inertial") @ cartesian.state_of(relative))
    angles = cartesian.angles_of(relative, planet_from_body)
    total = math.degrees(math.acos(math.prod(math.cos(math.radians(angles[own])) for own in ANGLES[:2])))
    if relative[3] > 5.0 * start.planet.sound_speed_m_s and total > MOST_INCIDENCE_DEG:
        raise ValueError(
            f"entry.{key}: it puts body x {total:.0f} degrees from the velocity. Body x points out of the "
            "heat shield, and a quaternion has its scalar first and turns body components into the given "
            "axes. If the vehicle did fly so, give alpha_deg, beta_deg and bank_deg"
        )
    return angles


def from_quaternion(start: Start) -> Table:
    from scipy.spatial.transform import Rotation

    if abs((length := math.hypot(*start["quaternion"])) - 1.0) > 1e-3:
        raise ValueError(f"entry.quaternion: its length is {length:.6g}. Give a unit quaternion")
    axes = start.axes("quaternion_axes" if "quaternion_axes" in start.entry else "axes")
    given = Rotation.from_quat(start["quaternion"], scalar_first=True).as_matrix()
    return _angles(start, start.planet_from(axes) @ given, "quaternion")


def from_spice(start: Start) -> Table:
    frame = start["frame"] if "frame" in start.entry else "inertial"
    state, attitude = read_state(start["spice"], start.planet.known_orientation("a SPICE kernel"), start.tdb)
    found = _elements(start.into(frame, "planet") @ state, frame)
    if attitude is None:
        return found
    return found | _angles(Start(start.entry | found, start.planet, start.tree), attitude, "spice.body_frame")


def from_covariance(start: Start) -> Table:
    rows, axes, frame = start["covariance_km_km_s"], start.axes(), start["frame"]
    turn = np.kron(np.eye(2), start.planet_from(axes))
    turn = start.into(frame, "inertial" if axes == "J2000" else frame) @ turn
    try:
        spread = cartesian.spread_of(start.elements, turn @ cartesian.covariance_root(rows))
    except ValueError as error:
        raise ValueError(f"entry.covariance_km_km_s: {error}") from None
    return {f"sigma.{key}": value for key, value in spread.items()}
