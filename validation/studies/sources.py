"""The sources of error in a scenario, each as the keys that switch it off."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from scenarios import Scenario
from scenarios.config.schema.sensors import Imu

# A data sheet's keys, by the word that each starts with. The others describe the sensor, and are no errors.
SENSOR_ERRORS = {
    "bias": ("bias_", "offsets_", "rate_bias_"),
    "scale factor": ("scale_factor",),
    "misalignment": ("misalignment_",),
    "noise": ("noise_", "readout_noise_", "rate_noise_"),
    "drift": ("drift_m_s2", "drift_deg_h", "thermal_drift_"),
    "digitisation": ("pulse_",),
    "gain transients": ("settling_",),
    "shocks": ("vibration_m_s2", "vibration_deg_s", "spike_"),
    "nonlinearity": ("nonlinearity_",),
    "lag and skew": ("lag_", "skew_"),
    "dropouts": ("dropout_fraction",),
    "horizontal error": ("horizontal_",),
    "vertical error": ("vertical_",),
    "pressure error": ("pressure_",),
    "temperature error": ("temperature_",),
}


@dataclass(frozen=True)
class Source:
    name: str
    group: str  # the sensor that it belongs to, or its own name
    off: dict[str, Any]


def _off(table: str, section: BaseModel, *starts: str) -> dict[str, Any]:
    """Overrides that remove the section's keys with these beginnings, as far as they are in use."""
    return {
        f"{table}.{key}": False
        for key, value in vars(section).items()
        if key.startswith(starts or "") and value and value != type(section).model_fields[key].default
    }


def _of_the_world(scenario: Scenario) -> dict[str, dict[str, Any]]:
    aerodynamics = _off("aerodynamics.sigma", scenario.aerodynamics.sigma, "axial_", "normal", "moment")
    for name, segment in scenario.segments.items():
        if segment.canopy:
            aerodynamics |= _off(
                f"segments.{name}.canopy", segment.canopy, "drag_sigma", "normal_slope_sigma"
            )
    disperse = scenario.simulation.disperse
    found = {
        "entry state": ("entry", _off("entry.sigma", scenario.entry.sigma)),
        "mass and balance": (
            "vehicle",
            _off("vehicle", scenario.vehicle, "mass_sigma", "centre_of_mass_sigma"),
        ),
        "aerodynamics": ("aerodynamics", aerodynamics),
        "wind": ("wind", _off("wind", scenario.wind, "steady_", "shear_sigma", "gust_sigma", "vertical_")),
        "terrain": ("terrain", _off("terrain", scenario.terrain, "elevation_", "slope_deg", "roughness_m")),
    }
    faults = {"faults": {"faults": False} if scenario.faults else {}}
    return {name: off for name, (kind, off) in found.items() if kind in disperse} | faults


def _sensors(scenario: Scenario) -> Iterator[tuple[str, str, BaseModel]]:
    for name, sheet in scenario.sensors.items():
        if sheet.perfect:
            continue
        if not isinstance(sheet, Imu):
            yield name, f"sensors.{name}", sheet
            continue
        for part in ("accelerometer", "gyro"):
            if triad := getattr(sheet, part):
                yield f"{name} {part}", f"sensors.{name}.{part}", triad


def sources_of(scenario: Scenario) -> list[Source]:
    """The weather and the delivery to the entry are not among them: they move the truth, not the estimate."""
    found = [Source(name, name, off) for name, off in _of_the_world(scenario).items()]
    for sensor, table, section in _sensors(scenario):
        for error, starts in SENSOR_ERRORS.items():
            if error == "noise" and getattr(section, "bits", None):
                # Noise may be stated in a converter's steps, and it dithers them, so neither acts alone.
                error, starts = "noise and digitisation", (*starts, "bits")
            found.append(Source(f"{sensor}: {error}", sensor, _off(table, section, *starts)))
    return [source for source in found if source.off]
