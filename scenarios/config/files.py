"""The keys whose value may be the path of a file."""

from fnmatch import fnmatchcase
from typing import Any

CONES = ("cone70", "phoenix70")
ATMOSPHERES = ("us1976", "hasi")
# Each key, and the built-in names that it takes in place of a path.
FILE_KEYS: dict[str, tuple[str, ...]] = {
    "aerodynamics.table": CONES,
    "segments.*.table": CONES,
    "atmosphere.table": ("viking", *ATMOSPHERES),
    "sensors.*.table": ("newtonian",),
    "planet.gravity_field": ("gmm3",),
    "terrain.map": (),
    "reconstruction.forecast": ATMOSPHERES,
    "simulation.trajectory": (),
}
KERNELS = "entry.spice.kernels"  # a list of paths, which are read once, as the scenario is loaded
BUILT_IN = {name for names in FILE_KEYS.values() for name in names}


def built_in_for(key: str) -> tuple[str, ...] | None:
    """The names that a dotted key takes in place of a path, or None if it takes no path."""
    return next((names for pattern, names in FILE_KEYS.items() if fnmatchcase(key, pattern)), None)


def is_path(key: str, value: Any) -> bool:
    return isinstance(value, str) and value not in BUILT_IN and built_in_for(key) is not None
