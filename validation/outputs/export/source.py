"""An estimate to export, with its scenario, and what every export says of where it came from."""

import os
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from recon.results.dates import with_dates
from scenarios import InputError, Scenario
from scenarios.common.utc import EXAMPLE
from scenarios.config.loading import BASES, MISSIONS, load, loads
from scenarios.config.schema.orientation import Orientation
from scenarios.config.schema.world import Planet
from scenarios.datasets.files import check_dataset, package_version, read_dataset

SAME_GM = 1e-3
NEEDED = ("time", "position", "velocity", "quaternion", "longitude")
DATES = ["utc", "local_solar_time", "solar_longitude"]


@dataclass(frozen=True)
class Source:
    estimate: xr.Dataset
    scenario: Scenario
    place: str  # in messages

    @property
    def name(self) -> str:
        """The scenario's, in the letters that an identifier may have."""
        return re.sub(r"[^a-z0-9]+", "_", self.scenario.name.lower())[:16].strip("_") or "vehicle"

    @property
    def synthetic(self) -> bool:
        return bool(self.estimate.attrs.get("synthetic"))

    def epoch(self, use: str) -> str:
        if self.scenario.entry.epoch is None:
            raise InputError(
                f"{self.place}: it has no UTC epoch, which {use} needs. Give the UTC of its time 0, as in "
                f"--epoch {EXAMPLE}, or reconstruct with entry.epoch."
            )
        return self.scenario.entry.epoch

    def orientation(self, use: str) -> Orientation:
        try:
            return self.scenario.planet.known_orientation(use)
        except ValueError as error:
            raise InputError(f"{self.place}: {error}. Then reconstruct again.") from None

    def about(self) -> list[str]:
        """Paragraphs for a file's comments or its label."""
        attrs, estimate = self.estimate.attrs, self.estimate
        lines = ["SYNTHETIC DATA: this flight was simulated."] * self.synthetic + [
            f"'{self.scenario.name}', reconstructed by edlrecon {attrs.get('edlrecon_version')} with the "
            f"method '{attrs.get('method')}', and exported by edlrecon {package_version()}.",
            f"Source: {attrs.get('source') or 'not stated'}",
            f"Health: {attrs.get('health', 'not assessed by that release')}.",
            *(f"Warning: {line}" for line in str(attrs.get("warnings", "")).splitlines()),
        ]
        if self.scenario.entry.epoch:
            lines.append(f"Time 0 is {self.scenario.entry.epoch} UTC.")
        if "modelled" in estimate and (rows := np.flatnonzero(estimate.modelled.values)).size:
            lines.append(
                f"From {estimate.time.values[rows[0]]:.3f} s the trajectory is modelled, not measured."
            )
        return lines


def _built_in_orientation(planet: Planet) -> Orientation | None:
    """For a scenario that was saved without one: that of the built-in planet with its mass and its day."""
    for base in BASES:
        own = Planet.model_validate(tomllib.loads((MISSIONS / f"{base}.toml").read_text("utf-8"))["planet"])
        if abs(own.gm_m3_s2 / planet.gm_m3_s2 - 1.0) < SAME_GM and own.orientation:
            return own.orientation if own.orientation.turns_at(planet.rotation_rad_s) else None
    return None


def source_of(given: xr.Dataset | str | os.PathLike[str], epoch: str | None) -> Source:
    place = "estimate" if isinstance(given, xr.Dataset) else os.fspath(given)
    estimate = given if isinstance(given, xr.Dataset) else read_dataset(Path(given), "estimate")
    check_dataset(estimate, "estimate", place)
    lacks = [name for name in NEEDED if name not in estimate.variables or "time" not in estimate[name].dims]
    if lacks or not estimate.attrs.get("scenario"):
        raise InputError(f"{place}: it lacks its {(*lacks, 'scenario')[0]}. Give a whole estimate.")
    if len(time := estimate.time.values) < 2 or time.dtype.kind != "f" or not (np.diff(time) > 0.0).all():
        raise InputError(f"{place}: it needs two or more rising times, in seconds. Give a whole estimate.")
    scenario = loads(str(estimate.attrs["scenario"]), f"{place}: its scenario")
    changes: dict[str, object] = {} if epoch is None else {"entry.epoch": epoch}
    if scenario.planet.orientation is None and (orientation := _built_in_orientation(scenario.planet)):
        changes["planet.orientation"] = orientation.model_dump(mode="json", exclude_none=True)
    if changes:
        try:
            scenario = load(scenario, changes)
        except InputError as error:
            raise InputError(str(error).replace("override entry.epoch: entry.epoch", "--epoch")) from None
        estimate = with_dates(estimate.drop_vars(DATES, errors="ignore"), scenario)
    return Source(estimate, scenario, place)
