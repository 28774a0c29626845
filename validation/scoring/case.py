"""One reconstructed flight, with all that its files and its report draw on."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import recon
from recon.common.timeline import parachute_name
from recon.reconstruction import estimate_and_warnings
from scenarios import InputError, Record, Scenario
from validation.common.words import title
from validation.scoring.archive import archived, compare
from validation.scoring.errors import score
from validation.scoring.health import health_of
from validation.scoring.summary import summarise
from validation.scoring.withheld import has_withheld, score_withheld

OVERLAID = ("inertial", "aerodatabase", "pressure")  # the three solutions that Karlgaard compares


def reconstruct_quietly(scenario: Scenario, record: Record, **options: Any) -> xr.Dataset:
    """For a caller that shows `attrs["warnings"]` itself."""
    return estimate_and_warnings(scenario, record, **options)[0]


@dataclass(frozen=True, eq=False)
class Case:
    """A simulated flight may have its `truth`. A real `flight` is named, and has NASA's profile."""

    scenario: Scenario
    estimate: xr.Dataset
    record: Record | None = None
    truth: xr.Dataset | None = None
    flight: str | None = None

    @property
    def method(self) -> str:
        return str(self.estimate.attrs["method"])

    @property
    def smoother(self) -> str:
        return str(self.estimate.attrs.get("smoother", "none"))

    @property
    def how(self) -> str:
        return f"'{self.method}'" + (
            "" if self.smoother == "none" else f" with the smoother '{self.smoother}'"
        )

    @property
    def synthetic(self) -> bool:
        return self.truth is not None or bool(self.estimate.attrs["synthetic"])

    @property
    def warnings(self) -> list[str]:
        return str(self.estimate.attrs["warnings"]).splitlines()

    @property
    def health(self) -> str:
        return health_of(self.estimate)

    @cached_property
    def profile(self) -> xr.Dataset:
        return recon.altitude_profile(self.estimate, self.scenario.reconstruction.profile_step_m)

    @cached_property
    def reference(self) -> xr.Dataset | None:
        return archived(self.flight, self.estimate) if self.flight else self.truth

    def judge(self, estimate: xr.Dataset) -> xr.Dataset | None:
        """Score any estimate of this flight against its truth or NASA's profile, if it has either."""
        if self.flight:
            return compare(self.flight, estimate)
        return None if self.truth is None else score(self.truth, estimate)

    @cached_property
    def score(self) -> xr.Dataset | None:
        return self.judge(self.estimate)

    @cached_property
    def summary(self) -> pd.DataFrame | None:
        return None if self.score is None else summarise(self.score)

    @cached_property
    def withheld(self) -> pd.DataFrame | None:
        return score_withheld(self.estimate) if has_withheld(self.estimate) else None

    @property
    def left_out(self) -> str:
        """What the estimate of a flight that is no entry does not give, and why."""
        return str(self.estimate.attrs.get("left_out", ""))

    def event_title(self, name: str) -> str:
        return "start" if name == "entry" and not self.scenario.is_entry else title(name)

    @cached_property
    def parachute(self) -> xr.Dataset | None:
        """The estimate at the event of the first mortar, if it found one."""
        name = parachute_name(self.scenario)
        return self.estimate.sel(event=name) if name in self.estimate["event"].values else None

    @cached_property
    def score_at_parachute(self) -> xr.Dataset | None:
        """The score at the last compared time that is not after mortar fire."""
        if self.score is None or self.parachute is None:
            return None
        rows = np.flatnonzero(self.score.time.values <= float(self.parachute.event_time))
        return self.score.isel(time=rows[-1]) if len(rows) else None

    @cached_property
    def overlays(self) -> tuple[dict[str, xr.Dataset], dict[str, str]]:
        """The estimate, then each other solution that the record supports; and why the rest were refused."""
        solved, refused = {self.method: self.estimate}, {}
        for method in OVERLAID if self.scenario.is_entry else ():
            if self.record is not None and method not in solved:
                try:
                    solved[method] = reconstruct_quietly(self.scenario, self.record, method=method)
                except InputError as error:
                    refused[method] = str(error)
        return solved, refused

    @cached_property
    def canopy(self) -> xr.Dataset | None:
        """The parachute's drag. Where a real record gives no trajectory under it, NASA's stands in."""
        if "parachute_drag_mean" in self.estimate:
            return self.estimate
        if self.flight is None or self.record is None or self.reference is None:
            return None
        try:
            return recon.parachute_drag(self.scenario, self.record, self.estimate, self.reference)
        except InputError:  # the record or the archive ends at the mortar
            return None

    @property
    def canopy_from_archive(self) -> bool:
        return self.canopy is not None and self.canopy is not self.estimate
