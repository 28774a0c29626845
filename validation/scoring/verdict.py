"""How large a flight's errors are, and whether its sigmas can be trusted."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from scenarios.common.constants import STANDARD_GRAVITY, Mask
from scenarios.datasets.variables import GAS
from scenarios.records.flights import real_flight
from validation.common.words import MISSING, Table, amount, first_few, listed, number, plus_minus, title
from validation.scoring.archive import CAVEATS, DROP_TESTS
from validation.scoring.case import Case
from validation.scoring.landing import modelled_sentence
from validation.scoring.regions import EXTRAPOLATED, MODELLED, WHOLE, Scored, middle, regions
from validation.scoring.summary import RELATIVE, rms
from validation.scoring.withheld import withheld_sentence

# However a Gaussian error is correlated in time, its rms over a correct sigma exceeds 3 on at most 0.27 % of
# flights: the worst case is one constant error.
LIMIT = 3.0
FEW = 20  # aiding measurements, which are too few to withhold any
NAMED = 4  # variables that a sentence names, when many exceed the limit
TRACK = ("radius", "latitude", "longitude", "speed")
MAIN = (*GAS, *TRACK, "alpha", "beta", "quaternion")  # the rest follow from these, or from the record

Sigmas = Literal["not refuted", "too small", "untested"]


@dataclass(frozen=True)
class Verdict:
    size: str
    trust: str
    sigmas: Sigmas
    table: Table


def _rows(summary: pd.DataFrame) -> dict[tuple[str, str], dict[Hashable, Any]]:
    return dict(zip(summary.index, summary.to_dict("records"), strict=True))


def _span(dataset: xr.Dataset, name: str) -> str:
    """The scored altitudes that have a measured value. A method may cover only some."""
    altitude = dataset.altitude.values
    used = middle(dataset) & np.isfinite(dataset[name].values)
    return f"From {altitude[used].min() / 1e3:z.0f} to {altitude[used].max() / 1e3:.0f} km"


def _place(name: str, region: str) -> str:
    if region in (WHOLE, EXTRAPOLATED, MODELLED):
        return title(name) if region == WHOLE else f"{region} {title(name)}"
    return f"{title(name)} {'from ' if region[0].isdigit() else ''}{region}"


def ranked_ratios(ratios: "pd.Series[float]") -> str:
    """Of a series by variable and region. The worst first."""
    ratios = ratios.sort_values(ascending=False)
    named = [f"{_place(*key)} ({number(ratio, 2)})" for key, ratio in zip(ratios.index, ratios, strict=True)]
    return first_few(named, NAMED)


def _ratios(rows: pd.DataFrame) -> str:
    return ranked_ratios(rows["rms_error_over_sigma"])


def _size(case: Case, summary: pd.DataFrame) -> str:
    sentences, scored = [], Scored.of(case.estimate).name
    if not case.scenario.is_entry:
        rows = {name: _rows(summary)[name, WHOLE] for name in ("radius", "speed")}
        sizes = [f"{amount(row['rms_error'], row['unit'])} in {name}" for name, row in rows.items()]
        sentences.append(f"Over the flight the rms error is {listed(sizes)}.")
    if case.score is not None and ("density", scored) in summary.index:
        rows = {name: row for (name, region), row in _rows(summary).items() if region == scored}
        sizes = [
            f"{amount(rows[name]['rms_error'], rows[name]['unit'])} in {name}" for name in GAS if name in rows
        ]
        what = "difference from NASA's profile" if case.flight else "error"
        sentences.append(f"{_span(case.score, 'density_error')}, the rms {what} is {listed(sizes)}.")
    if (there := case.score_at_parachute) is not None:
        offsets = [
            f"{amount(float(there[f'{name}_error']), there[name].attrs['units'], signed=True)} in {name}"
            for name in ("radius", "speed")
            if name in there
        ]
        sentences.append(f"At the parachute the {'offset' if case.flight else 'error'} is {listed(offsets)}.")
    return (
        " ".join(sentences) or f"The atmosphere was not measured from {scored}, and no parachute was found."
    )


def _trust(case: Case, summary: pd.DataFrame) -> tuple[str, Sigmas]:
    summary = summary.drop(index="altitude", level="variable", errors="ignore")  # the same as radius
    beyond = ~(summary["rms_error_over_sigma"] <= LIMIT)
    main = summary.index.get_level_values("variable").isin(MAIN)
    if case.flight:
        text = (
            "NASA's profile comes from the same accelerations, so agreeing with it does not test the sigmas."
        )
        if beyond.any():
            text += (
                f" The rms of the difference over our sigma is above {LIMIT:g} in "
                f"{_ratios(summary[beyond])}. {CAVEATS[case.flight]}"
            )
        return text, "untested"
    if (beyond & main).any():
        text = f"Do not trust the sigmas of this estimate: rms error over sigma is above {LIMIT:g} in"
        return f"{text} {_ratios(summary[beyond])}.", "too small"
    text = (
        "The errors of the trajectory and the atmosphere are in line with their sigmas. The largest rms "
        f"error over sigma is in {_ratios(summary[main].nlargest(1, 'rms_error_over_sigma'))}."
    )
    if beyond.any():
        text += f" Among the other variables it is above {LIMIT:g} in {_ratios(summary[beyond])}."
    return f"{text} One flight can show that a sigma is too small, but not that it is right.", "not refuted"


def _error_table(case: Case, summary: pd.DataFrame) -> Table:
    wanted = [(name, Scored.of(case.estimate).name) for name in GAS] + [("density", EXTRAPOLATED)]
    known = _rows(summary)
    rows = [
        [
            title(name),
            region,
            *(amount(row[key], row["unit"]) for key in ("rms_error", "rms_sigma")),
            number(row["rms_error_over_sigma"], 2),
        ]
        for name, region in wanted + [(name, WHOLE) for name in TRACK]
        if (row := known.get((name, region)))
    ]
    what = "difference" if case.flight else "error"
    caption = f"Against {'the PDS' if case.flight else 'the truth'}, at equal times"
    return Table(caption, ["Variable", "Where", f"Rms {what}", "Rms sigma", "Rms of ratio"], rows, labels=2)


def _rms_sigmas(estimate: xr.Dataset, inside: Mask, kind: str = "sigma") -> list[str]:
    cells = []
    for name in GAS:
        sigma, unit = estimate[f"{name}_{kind}"].values, estimate[name].attrs["units"]
        if name in RELATIVE:
            sigma, unit = 100.0 * sigma / estimate[name].values, "%"
        used = inside & np.isfinite(sigma)
        cells.append(amount(rms(sigma[used]), unit) if used.any() else MISSING)
    return cells


def _own_track_sigmas(estimate: xr.Dataset) -> tuple[str, Table]:
    """Of a flight that is no entry."""
    flying = estimate.sel(time=slice(0.0, None))
    level = np.sqrt(np.maximum((flying.position_sigma**2).sum("axis") - flying.radius_sigma**2, 0.0))
    sigmas = {
        "height": (flying.radius_sigma.values, "m"),
        "horizontal position": (level.values, "m"),
        "speed": (flying.speed_sigma.values, "m/s"),
        "attitude": (np.linalg.norm(flying.quaternion_sigma.values, axis=1), "degree"),
    }
    rows = [
        [name, *(amount(float(figure(sigma)), unit) for figure in (np.min, np.median, np.max))]
        for name, (sigma, unit) in sigmas.items()
    ]
    size = f"The median sigma is {listed([f'{row[2]} in {row[0]}' for row in rows])}."
    return size, Table("The estimate's own sigmas", ["Of", "Least", "Median", "Greatest"], rows)


def _own_air_sigmas(case: Case) -> tuple[str, Table]:
    estimate, scored = case.estimate, Scored.of(case.estimate).name
    masks = regions(estimate)
    sizes = {
        region: _rms_sigmas(estimate, inside)
        for region, inside in masks.items()
        if np.isfinite(estimate.density.values[inside]).any()
    }
    size = f"The atmosphere was not measured from {scored}."
    if scored in sizes:
        parts = [f"{text} in {name}" for name, text in zip(GAS, sizes[scored], strict=True)]
        at_altitude = _rms_sigmas(estimate, masks[scored], "sigma_at_altitude")
        size = (
            f"{_span(estimate, 'density')}, the rms sigma at a stated time is {listed(parts)}. At a stated "
            f"altitude, as in the profile, it is {listed(at_altitude)}."
        )
    if case.parachute is not None:
        there = estimate.sel(time=float(case.parachute.event_time), method="nearest")
        parts = [
            f"{amount(float(there[f'{name}_sigma']), there[name].attrs['units'])} in {name}"
            for name in ("radius", "speed")
        ]
        size += f" At the parachute the sigma is {listed(parts)}."
    header = ["Where", *(f"{name.capitalize()} sigma" for name in GAS)]
    rows = [[region, *cells] for region, cells in sizes.items()]
    return size, Table("The estimate's own rms sigmas, at a stated time", header, rows)


def _unchecked(case: Case) -> Verdict:
    size, table = _own_air_sigmas(case) if case.scenario.is_entry else _own_track_sigmas(case.estimate)
    if case.withheld is not None:
        text, refuted = withheld_sentence(case.withheld)
        return Verdict(size, text, "too small" if refuted else "not refuted", table)
    how = "To check them, simulate the same scenario, reconstruct that record and score it."
    if case.synthetic:
        how = "The command 'score' checks them against this flight's truth."
    elif case.estimate.sizes.get("reading", 0) > FEW:
        how = "To check them, withhold some of a sensor's measurements with --withhold."
    text = f"Nothing here tests the sigmas: they follow from the scenario's stated uncertainties. {how}"
    return Verdict(size, text, "untested", table)


def verdict_of(case: Case) -> Verdict:
    if case.summary is None:
        return _unchecked(case)
    return Verdict(_size(case, case.summary), *_trust(case, case.summary), _error_table(case, case.summary))


def in_brief(case: Case, verdict: Verdict) -> tuple[str, str]:
    """Two sentences: the size of the errors, and what is known of the sigmas."""
    against = "errors" if case.truth is not None else "misses of the withheld measurements"
    trust = {
        "not refuted": f"The {against} are in line with the sigmas.",
        "too small": f"Do not trust the sigmas: the {against} are too large for them.",
        "untested": "The sigmas are untested, since NASA's profile comes from the same accelerations."
        if case.flight
        else "Nothing here tests the sigmas.",
    }
    return verdict.size.partition(". ")[0].removesuffix(".") + ".", trust[verdict.sigmas]


def milestones(case: Case) -> str:
    """On the peak deceleration, the apogee, the parachute, a modelled descent and what is left out."""
    found = []
    if "peak_deceleration" in case.estimate["event"].values:
        peak = case.estimate.sel(event="peak_deceleration")
        g = plus_minus(
            peak.event_deceleration.item() / STANDARD_GRAVITY,
            peak.event_deceleration_sigma.item() / STANDARD_GRAVITY,
        )
        found.append(f"Peak deceleration {g} g at {float(peak.event_time):.1f} s.")
    if "apogee" in case.estimate["event"].values:
        top = case.estimate.sel(event="apogee")
        height = plus_minus(top.event_altitude.item(), top.event_altitude_sigma.item())
        found.append(f"Apogee {height} m above the site, at {float(top.event_time):.1f} s.")
    if (mortar := case.parachute) is not None:
        found.append(
            f"Parachute at {plus_minus(mortar.event_time.item(), mortar.event_time_sigma.item())} s."
        )
    if (canopy := case.canopy) is not None:
        mean = plus_minus(canopy.parachute_drag_mean.item(), canopy.parachute_drag_mean_sigma.item())
        found.append(f"Mean C_D0 {mean}" + (", with NASA's speeds." if case.canopy_from_archive else "."))
        if case.flight in DROP_TESTS:
            found.append(f"The drop test gave {DROP_TESTS[case.flight]}.")
    return " ".join(filter(None, [*found, modelled_sentence(case.estimate), case.left_out]))


def heading(case: Case) -> str:
    if case.flight:
        return real_flight(case.flight).title
    kind = "Synthetic flight" if case.synthetic else "Reconstructed flight"
    return kind if case.scenario.name == "flight" else f"{kind} of {case.scenario.name}"
