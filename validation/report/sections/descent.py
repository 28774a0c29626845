"""The events, the parachute, and a modelled descent."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np
import xarray as xr

from recon.common.timeline import parachute_name
from recon.descent.parachute import first_canopy
from scenarios.common.constants import STANDARD_GRAVITY
from scenarios.config.loading import loads
from validation.common.words import MISSING, Table, number, plus_minus, title
from validation.figures.airdata import canopy_drag
from validation.figures.trajectory import history, predicted_landing
from validation.report.blocks import Block, Panel, Section, plot
from validation.scoring.archive import DROP_TESTS
from validation.scoring.case import Case
from validation.scoring.landing import modelled_sentence, prediction_of

EVENT_COLUMNS = {  # heading, and the factor to its unit
    "time": ("Time [s]", 1.0),
    "altitude": ("Altitude [km]", 1e-3),
    "speed": ("Speed [m/s]", 1.0),
    "deceleration": ("Deceleration [g]", 1.0 / STANDARD_GRAVITY),
    "mach": ("Mach", 1.0),
    "dynamic_pressure": ("Dynamic pressure [Pa]", 1.0),
}
DERIVED_COLUMNS = {
    "The motion at each event": {
        "flight_path": ("Flight path [deg]", 1.0),
        "azimuth": ("Azimuth [deg]", 1.0),
        "velocity_down": ("Sink rate [m/s]", 1.0),
        "downrange": ("Downrange [km]", 1e-3),
        "crossrange": ("Crossrange [km]", 1e-3),
    },
    "The attitude at each event. A sigma near 104 degrees means that the angle could be anything": {
        name: (f"{name.capitalize()} [deg]", 1.0) for name in ("yaw", "pitch", "roll", "bank")
    },
    "The flow at each event. The heating is Sutton and Graves's correlation, whose error is in no sigma": {
        "reynolds": ("Reynolds number [millions]", 1e-6),
        "heat_flux": ("Heat flux [W/cm²]", 1e-4),
        "heat_load": ("Heat load [J/cm²]", 1e-4),
    },
}


def _cells(estimate: xr.Dataset, name: str, factor: float) -> list[str]:
    pairs = zip(estimate[f"event_{name}"].values, estimate[f"event_{name}_sigma"].values, strict=True)
    return [plus_minus(factor * value, factor * sigma) for value, sigma in pairs]


def _derived_tables(estimate: xr.Dataset, names: list[str]) -> Iterator[Table]:
    for caption, wanted in DERIVED_COLUMNS.items():
        columns = {
            heading: _cells(estimate, name, factor)
            for name, (heading, factor) in wanted.items()
            if np.isfinite(estimate.get(f"event_{name}", np.nan)).any()
        }
        if columns:
            rows = [list(row) for row in zip(names, *columns.values(), strict=True)]
            yield Table(caption, ["Event", *columns], rows)


def events(case: Case) -> Section:
    estimate = case.estimate
    columns = {
        "Event": [case.event_title(name) for name in estimate["event"].values],
        "Basis": list(estimate.event_basis.values),
    }
    if case.truth is not None:
        true = case.truth.event_time.reindex(event=estimate["event"]).values
        columns["True time [s]"] = [f"{time:.3f}" if math.isfinite(time) else MISSING for time in true]
    for name, (heading, factor) in EVENT_COLUMNS.items():
        columns[heading] = _cells(estimate, name, factor)
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    blocks: list[Block] = [
        Table("The state at each event", list(columns), rows, labels=2),
        *_derived_tables(estimate, columns["Event"]),
        "An event is reported by the record, detected in the data, inferred from the scenario's trigger, or "
        "modelled. "
        "The deceleration is that just before it. Where the atmosphere is extrapolated, Mach number and "
        "dynamic pressure are too. A dash is a value that the record does not reach.",
    ]
    if case.truth is not None and len(
        undetected := np.setdiff1d(case.truth["event"].values, estimate["event"].values)
    ):
        blocks.append(f"True events that were not found: {', '.join(map(title, undetected))}.")
    return Section("Events", blocks)


def _true_canopy(case: Case) -> tuple[float, float] | None:
    """The simulated C_D0 and inflation time."""
    if case.truth is None:
        return None
    flown = loads(case.truth.attrs["scenario"], "the truth's scenario")
    drawn = case.truth.get(f"drawn_aerodynamics_{parachute_name(flown)}_canopy_log_drag", 0.0)
    canopy = first_canopy(flown)
    return None if canopy is None else (canopy.drag_coefficient * math.exp(float(drawn)), canopy.inflation_s)


def parachute(case: Case) -> Section | None:
    found, canopy = case.canopy, first_canopy(case.scenario)
    if found is None or canopy is None:
        return None
    stated = {"scenario": (canopy.drag_coefficient, canopy.inflation_s)}
    if case.flight in DROP_TESTS:
        stated = {"drop test": (DROP_TESTS[case.flight], math.nan)}
    if true := _true_canopy(case):
        stated["truth"] = true
    rows = [
        [text, plus_minus(found[name].item(), found[f"{name}_sigma"].item())]
        + [number(pair[place]) for pair in stated.values()]
        for place, (text, name) in enumerate(
            [("Mean C_D0", "parachute_drag_mean"), ("Inflation time [s]", "inflation_duration")]
        )
        if name in found
    ]
    blocks: list[Block] = [Table("The canopy", ["", "Reconstructed", *map(str.capitalize, stated)], rows)]
    if case.canopy_from_archive:
        blocks.append(
            "The record's rows are too sparse to integrate under the parachute, so the speeds and radii here "
            "come from NASA's archive. The decelerations are the record's, and the density is our own "
            "extrapolation. No other result in this report takes anything from the archive."
        )
    if "inflation_duration" not in found:
        blocks.append("Too few samples catch the inflation to time it.")
    panel = partial(canopy_drag, estimate=found, expected={name: pair[0] for name, pair in stated.items()})
    caption = "C_D0 of the full canopy, on its nominal area (Dutta Eq. 3)."
    caption += " The density is extrapolated." * (case.canopy_from_archive or bool(found.extrapolated[-1]))
    return Section("Parachute", [*blocks, plot(caption, [panel], height=2.6)])


def modelled(case: Case) -> Section | None:
    if (prediction := prediction_of(case.estimate)) is None:
        return None
    first = int(np.argmax(case.estimate.modelled.values))
    low = case.estimate.sel(time=slice(float(case.estimate.time[first]) - 20.0, None))
    use = (
        "The descent is fitted to the landing, which also constrains the measured flight above it."
        if "reading_time" in case.estimate
        and "touchdown" in low["event"].values[low.event_basis.values == "reported"]
        else "The landing is not used, so this descent is a prediction."
    )
    panels: list[Panel] = [
        partial(history, name="altitude", estimate=low, reference=case.truth),
        partial(predicted_landing, prediction=prediction),
    ]
    caption = (
        "The scenario's segments, flown through the extrapolated atmosphere, and the landing without the fix."
    )
    return Section(
        "Modelled descent", [f"{modelled_sentence(case.estimate)} {use}", plot(caption, panels, height=3.2)]
    )
