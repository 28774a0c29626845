"""The sources of error in a scenario, each as the keys that switch it off."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from scenarios import Scenario
from scenarios.config.schema.sheet import SheetSection


@dataclass(frozen=True)
class Source:
    name: str
    group: str  # the sensor that it belongs to, or its own name
    off: dict[str, Any]


def _off(table: str, section: BaseModel | None, *starts: str) -> dict[str, Any]:
    """Overrides that remove the section's keys with these beginnings, as far as they are in use."""
    if section is None:
        return {}
    return {
        f"{table}.{key}": False
        for key, value in vars(section).items()
        if key.startswith(starts or "") and value and value != type(section).model_fields[key].default
    }


def _of_the_world(scenario: Scenario) -> dict[str, dict[str, Any]]:
    aerodynamics = _off("aerodynamics.sigma", scenario.aerodynamics.sigma, "axial_", "normal", "moment")
    wrist: dict[str, Any] = {}
    for name, segment in scenario.segments.items():
        if segment.canopy:
            wrist |= _off(f"segments.{name}.canopy", segment.canopy, "wrist_rate")
            aerodynamics |= _off(
                f"segments.{name}.canopy", segment.canopy, "drag_sigma", "normal_slope_sigma", "glide_deg"
            )
    disperse = scenario.simulation.disperse
    entry_time = _off("entry.sigma", scenario.entry.sigma, "time_s")
    entry_state = {key: False for key in _off("entry.sigma", scenario.entry.sigma) if key not in entry_time}
    found = {
        "entry state": ("entry", entry_state),
        "entry time": ("entry", entry_time),
        "mass and balance": (
            "vehicle",
            _off("vehicle", scenario.vehicle, "mass_sigma", "ablated_sigma", "centre_of_mass_sigma"),
        ),
        "aerodynamics": ("aerodynamics", aerodynamics),
        "wind": ("wind", _off("wind", scenario.wind, "steady_", "shear_sigma", "gust_sigma", "vertical_")),
        "jets": ("wind", _off("wind", scenario.wind, "jet_sigma")),
        "pressure along the track": ("atmosphere", _off("pressure_field", scenario.pressure_field, "sigma")),
        "omitted gravity": ("terrain", _off("planet", scenario.planet, "omitted_")),
        "terrain": (
            "terrain",
            _off("terrain", scenario.terrain, "elevation_", "slope_deg", "roughness_m", "map_shift"),
        ),
    }
    always = {"wrist mode": wrist, "faults": {"faults": False} if scenario.faults else {}}
    return {name: off for name, (kind, off) in found.items() if kind in disperse} | always


def _of_a_sheet(label: str, table: str, section: SheetSection) -> Iterator[Source]:
    """The sources that a data sheet marks, and then those of the tables inside it."""
    for error, keys in section.error_sources().items():
        yield Source(f"{label}: {error}", label, {f"{table}.{key}": False for key in keys})
    for key, inner in section.sections().items():
        yield from _of_a_sheet(f"{label} {key}", f"{table}.{key}", inner)


def sources_of(scenario: Scenario) -> list[Source]:
    """The error sources that are in use.

    The weather's profile and the delivery to the entry are not among them: they move the truth, not the
    estimate.
    """
    found = [Source(name, name, off) for name, off in _of_the_world(scenario).items() if off]
    for name, sheet in scenario.sensors.items():
        if not sheet.perfect:
            found += _of_a_sheet(name, f"sensors.{name}", sheet)
    return found
