"""The differences of two reconstructions, A and B, against their sigmas.

    difference = A - B                              angles wrap, and attitudes differ by a rotation vector
    ratio = difference / sqrt(sigma_A^2 + sigma_B^2)        a sigma that a table lacks counts as zero

With a correlation r between their errors, the difference has the variance
sigma_A^2 + sigma_B^2 - 2 r sigma_A sigma_B. Two reconstructions of one flight share a record, an entry state
or a table of coefficients, so r is positive, unknown and often near 1. The ratio is then too small: a large
one shows a disagreement, but a small one shows neither to be right.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import xarray as xr

from scenarios.common.constants import Array, Mask
from scenarios.datasets.variables import LABELS, VARIABLES
from validation.scoring.comparison.side import MARKS, Side
from validation.scoring.errors import error_of, over_sigma
from validation.scoring.regions import MODELLED, WHOLE, regions
from validation.scoring.summary import ATMOSPHERIC, RELATIVE, rms

SIZES = ("mean_difference", "rms_difference", "max_difference", "rms_sigma_a", "rms_sigma_b", "rms_ratio")
COLUMNS = ("unit", "samples", *SIZES, "within_3_sigma")
PARTS = {
    "a": "A's",
    "b": "B's",
    "a_sigma": "A's 1 sigma of",
    "b_sigma": "B's 1 sigma of",
    "difference": "A less B:",
    "sigma": "root sum square of the sigmas of",
    "ratio": "difference over the root sum square of the sigmas of",
}


def _parts(name: str, a: Array, b: Array, a_sigma: Array | None, b_sigma: Array | None) -> dict[str, Array]:
    difference = error_of(name, b, a)
    first, second = (np.full(difference.shape, np.nan) if own is None else own for own in (a_sigma, b_sigma))
    sigma = np.where(np.isnan(first), second, np.where(np.isnan(second), first, np.hypot(first, second)))
    return dict(
        zip(PARTS, (a, b, first, second, difference, sigma, over_sigma(difference, sigma)), strict=True)
    )


def differences_of(by: str, points: Array, a: Side, b: Side, names: list[str]) -> xr.Dataset:
    """Of sides that are aligned. A variable that they never give at the same point is left out."""
    variables = {}
    for name in names:
        units, long_name, second = VARIABLES[name]
        parts = _parts(name, a.values[name], b.values[name], a.sigmas.get(name), b.sigmas.get(name))
        for own, side in (("a_sigma", a), ("b_sigma", b)):
            if side.estimate is not None:  # it has an error where it states none, so there is no ratio
                parts |= {
                    key: np.where(np.isnan(parts[own]), np.nan, parts[key]) for key in ("sigma", "ratio")
                }
        for part, values in parts.items() if np.isfinite(parts["difference"]).any() else ():
            angles = name == "quaternion" and part not in ("a", "b")
            attrs = {"units": "1" if part == "ratio" else "degree" if angles else units}
            dims = (by, "axis" if angles else second) if second else (by,)
            variables[f"{name}_{part}"] = dims, values, attrs | {"long_name": f"{PARTS[part]} {long_name}"}
    for mark in MARKS:
        either = np.any([own.values.get(mark, 0.0 * points) > 0.0 for own in (a, b)], axis=0)
        variables[mark] = (
            (by,),
            either.astype(np.uint8),
            {"units": "1", "long_name": f"1 if either is {mark}"},
        )
    heights = [own.values["altitude"] for own in (a, b) if "altitude" in own.values]
    if by == "time" and heights:
        height = np.where(np.isnan(heights[0]), heights[-1], heights[0])
        variables["altitude"] = (by,), height, {"units": "m", "long_name": VARIABLES["altitude"][1]}
    used = {dim for dims, *_ in variables.values() for dim in dims}
    return xr.Dataset(variables, {by: points} | {dim: own for dim, own in LABELS.items() if dim in used})


def compared(differences: xr.Dataset) -> list[str]:
    return [name for name in VARIABLES if f"{name}_difference" in differences]


def scale_of(differences: xr.Dataset, name: str) -> tuple[Array | float, str]:
    """The factor and the unit in which a difference is shown: per cent of B, for what spans decades."""
    if name not in RELATIVE:
        return 1.0, differences[f"{name}_difference"].attrs["units"]
    base = differences[f"{name}_b"].values
    return 100.0 / np.where(base > 0.0, base, np.nan), "%"


def _regions(differences: xr.Dataset, name: str) -> Iterator[tuple[str, Mask]]:
    modelled = differences.modelled.values != 0
    by_height = name in ATMOSPHERIC and "altitude" in differences.variables
    for region, inside in (regions(differences) if by_height else {WHOLE: ~modelled}).items():
        yield region, inside & ~modelled
    yield MODELLED, modelled


def _rms(values: Array) -> float:
    return rms(values[known]) if (known := ~np.isnan(values)).any() else np.nan


def table_of(differences: xr.Dataset) -> pd.DataFrame:
    keys, rows = [], []
    for name in compared(differences):
        scale, unit = scale_of(differences, name)
        difference, first, second = (
            scale * differences[f"{name}_{part}"].values for part in ("difference", "a_sigma", "b_sigma")
        )
        known = np.isfinite(difference).reshape(len(difference), -1).all(axis=1)
        for region, inside in _regions(differences, name):
            if (used := inside & known).any():
                own, ratio = difference[used], differences[f"{name}_ratio"].values[used]
                sizes = (
                    own.mean(),
                    rms(own),
                    np.abs(own).max(),
                    *map(_rms, (first[used], second[used], ratio)),
                )
                within = np.abs(ratio[~np.isnan(ratio)]) <= 3.0
                keys.append((name, region))
                rows.append((unit, int(used.sum()), *sizes, within.mean() if within.size else np.nan))
    return pd.DataFrame(rows, pd.MultiIndex.from_tuples(keys, names=["variable", "region"]), list(COLUMNS))


def _event_rows(a: xr.Dataset, b: xr.Dataset, shifts: dict[str, float]) -> Iterator[tuple[object, ...]]:
    names = [name for name in ("time", *VARIABLES) if all(f"event_{name}_sigma" in own for own in (a, b))]
    theirs = b["event"].values.tolist() if names else []
    for row, event in enumerate(a["event"].values.tolist() if names else ()):
        for name in names if event in theirs else ():
            (first, first_sigma), (second, second_sigma) = (
                [own[f"event_{name}{end}"].values[[place]] for end in ("", "_sigma")]
                for own, place in ((a, row), (b, theirs.index(event)))
            )
            parts = _parts(name, first, second + shifts.get(name, 0.0), first_sigma, second_sigma)
            yield event, name, a[f"event_{name}"].attrs["units"], *(own.item() for own in parts.values())


def events_of(a: Side, b: Side, offset: float) -> pd.DataFrame:
    """The state at each event that two estimates both have. `offset` is added to B's times."""
    shifts = {"time": offset, "altitude": b.site - a.site if a.site and b.site else 0.0}
    rows = [] if a.estimate is None or b.estimate is None else [*_event_rows(a.estimate, b.estimate, shifts)]
    table = pd.DataFrame(rows, columns=["event", "variable", "unit", *PARTS])
    return table.dropna(subset="difference").set_index(["event", "variable"])
