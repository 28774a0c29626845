"""The sections that every report has."""

from functools import partial
from typing import Any

import numpy as np

from recon.conditioning.signals.samples import runs
from scenarios.datasets.variables import GAS
from validation.common.words import Table, listed
from validation.figures import atmosphere as air
from validation.figures import samples
from validation.figures import trajectory as path
from validation.report.blocks import Block, Panel, Plot, Section, plot
from validation.scoring.case import Case
from validation.scoring.regions import Scored
from validation.scoring.verdict import TRACK

SENSORS = {"accel": "accelerometers", "gyro": "gyros", "port": "pressure ports"}


def _gases(case: Case) -> list[str]:
    return [name for name in GAS if np.isfinite(case.profile[name]).any()]


def profile_plot(case: Case) -> Plot:
    panels = [
        partial(air.profile, name=name, estimate=case.profile, reference=case.reference)
        for name in _gases(case)
    ]
    caption = "The profile. Its sigmas are at the stated altitude, so they include the altitude's own error."
    return plot(caption, panels, height=4.2)


def atmosphere(case: Case) -> Section | None:
    if not (names := _gases(case)):
        return None
    blocks: list[Block] = [profile_plot(case)]
    if case.score is None:
        panels: list[Panel] = [partial(air.profile_sigma, name=name, estimate=case.profile) for name in names]
        caption = "The profile's 1 sigma."
    else:
        panels = [partial(air.profile_error, name=name, score=case.score) for name in names]
        caption = (
            "The differences at equal times, in the estimate's own sigma bands. The scale fits the part "
            f"below {Scored.of(case.score).top / 1e3:g} km, and the last table has the size of the rest."
        )
    blocks.append(plot(caption, panels, height=3.8))
    height, (start, stop) = case.profile.altitude.values / 1e3, runs(case.profile.extrapolated.values != 0)
    if len(start):
        model = case.estimate[f"{case.estimate.attrs['descent_atmosphere']}_density"].attrs["long_name"]
        spans = [
            f"{height[first]:.1f} km " + ("down" if last == len(height) else f"to {height[last - 1]:.1f} km")
            for first, last in zip(start, stop, strict=True)
        ]
        blocks.append(f"From {listed(spans)}, the atmosphere is {model.partition(', ')[2]}.")
    return Section("Atmosphere", blocks)


def _edit_table(case: Case) -> Block:
    rows = []
    for sensor in (str(name).removesuffix("_edit") for name in case.estimate if str(name).endswith("_edit")):
        time = case.estimate[f"{sensor}_time"].values
        for name, edited in samples.edits(case.estimate, sensor):
            if len(when := time[edited.any(axis=1)]):
                rows.append(
                    [
                        SENSORS.get(sensor, sensor),
                        name,
                        f"{len(when)} of {len(time)}",
                        f"{when[0]:.2f}",
                        f"{when[-1]:.2f}",
                    ]
                )
    header = ["Sensor", "Edit", "Samples", "First [s]", "Last [s]"]
    return Table("Edits, on any channel", header, rows, labels=2) if rows else "No sample was edited."


def deceleration(case: Case) -> Section:
    if not case.scenario.is_entry:
        panel = partial(samples.deceleration, estimate=case.estimate)
        caption = "The specific force along body -x, as recorded and as conditioned. Thrust is negative."
        return Section("Deceleration", [plot(caption, [panel]), _edit_table(case)])
    panels = [partial(samples.deceleration, estimate=case.estimate, logarithmic=log) for log in (False, True)]
    caption = (
        "The axial accelerometer as recorded and as conditioned, on a linear and a logarithmic scale. "
        "An edited sample that has no value, or is off the scale, is marked at the edge."
    )
    return Section("Deceleration", [plot(caption, panels, height=3.6), _edit_table(case)])


def trajectory(case: Case) -> Section:
    shared: dict[str, Any] = {"estimate": case.estimate, "reference": case.reference}
    panels: list[Panel] = [partial(path.history, name=name, **shared) for name in ("altitude", "speed")]
    panels.append(partial(path.ground_track, **shared))
    if np.isfinite(case.estimate.alpha_total).any():
        end = None if case.parachute is None else float(case.parachute.event_time)
        entry = case.estimate.sel(time=slice(None, end))  # the canopy's swing would dwarf it
        panels.append(partial(path.history, name="alpha_total", estimate=entry, reference=case.reference))
    if case.score is None:
        sizes: list[Panel] = [
            partial(path.sigma_history, name=name, estimate=case.estimate) for name in TRACK
        ]
        caption = "The trajectory's 1 sigma."
    else:
        sizes = [
            partial(path.error_history, name=name, score=case.score) for name in TRACK if name in case.score
        ]
        caption = "The differences at equal times, in the estimate's own sigma bands."
    blocks = [plot("Speed is relative to the planet.", panels, height=2.6)] if case.scenario.is_entry else []
    return Section("Trajectory", [*blocks, plot(caption, sizes, height=2.6)])
