"""A comparison, from what the user gives to its tables."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import pandas as pd
import xarray as xr

from scenarios import InputError
from scenarios.common.errors import suggest
from scenarios.datasets.files import provenance
from scenarios.datasets.variables import VARIABLES
from validation.common.words import amount
from validation.scoring.comparison.alignment import aligned
from validation.scoring.comparison.differences import compared, differences_of, events_of, table_of
from validation.scoring.comparison.reading import HEIGHTS, column_map, side_of
from validation.scoring.comparison.side import Side

BY = ("time", "altitude")
SAME_SITE = 0.01  # m
SAME_PLANET = 0.1  # the relative difference of two sites' radii


@dataclass(frozen=True, eq=False)
class Comparison:
    """Two reconstructions side by side, from `compare_estimates`.

    Attributes
    ----------
    differences : xarray.Dataset
        On `time` or `altitude`. For each variable that both give: `<name>_a`, `<name>_b`, their sigmas as
        `<name>_a_sigma` and `<name>_b_sigma`, `<name>_difference` (A less B), `<name>_sigma` (the root sum
        square of the two), and `<name>_ratio`.
    table : pandas.DataFrame
        By variable and region: the `unit`, `samples`, `mean_difference`, `rms_difference`,
        `max_difference`, `rms_sigma_a`, `rms_sigma_b`, `rms_ratio` and `within_3_sigma`.
    events : pandas.DataFrame
        By event and variable, the same parts as in `differences`. It is empty unless both are estimates.
    notes : list of str
        What was assumed, passed over or left out.
    """

    differences: xr.Dataset = field(repr=False)
    table: pd.DataFrame
    events: pd.DataFrame = field(repr=False)
    notes: list[str]
    sides: tuple[Side, Side] = field(repr=False)

    @property
    def by(self) -> str:
        """The axis: "time" or "altitude"."""
        return str(self.differences.attrs["by"])


def _on_one_site(a: Side, b: Side) -> tuple[Side, Side, list[str]]:
    """Altitudes count from an estimate's site radius, wherever a radius is given."""
    first, other = sorted((a, b), key=lambda side: (side.site is None, side.estimate is None))
    site, notes = first.site, []
    if "altitude" in other.values and "radius" not in other.values:
        base = f"{site / 1e3:.3f} km from the planet's centre" if site else "the same level as the other's"
        notes.append(
            f"{other.place} gives no radius, so its altitude is taken to count from {base}. If it counts "
            "from the areoid or the ellipsoid, map it to datum_altitude or geodetic_height."
        )
    if site is None:
        return a, b, notes
    if other.estimate is not None and not math.isclose(other.site or site, site, rel_tol=SAME_PLANET):
        raise InputError(f"{a.place} and {b.place} are on different planets. Give two results of one flight.")
    if other.site is not None and abs(other.site - site) > SAME_SITE:
        notes.append(
            f"{other.place} counts altitude from {amount(other.site - site, 'm', signed=True)} above the "
            f"other's site. Both now count from a radius of {site / 1e3:.3f} km."
        )
    return a.above(site), b.above(site), notes


def _axis(a: Side, b: Side, by: str | None) -> str:
    """The variable along which they are compared."""
    shared = a.values.keys() & b.values.keys()
    height = next((name for name in HEIGHTS if name in shared), None)
    if by is None:
        by = "altitude" if height and ("time" not in shared or a.is_profile or b.is_profile) else "time"
    if axis := height if by == "altitude" else "time" * ("time" in shared):
        return axis
    lacking = b if by in a.values else a
    raise InputError(f"{lacking.place}: it has no {by} to compare by. Map a column to it with --column.")


def compare_estimates(
    a: Any,
    b: Any,
    *,
    by: str | None = None,
    columns: Mapping[str, str] | None = None,
    offset_s: float = 0.0,
    within: str | None = None,
) -> Comparison:
    """Set two estimates of one flight, or an estimate and someone else's table, side by side.

    The ratio is the difference over the root sum square of the two sigmas. Reconstructions of one flight
    share errors, which cancel in the difference. So a ratio above 3 shows a disagreement, but a small one
    does not show that either is right.

    Parameters
    ----------
    a, b : xarray.Dataset, pandas.DataFrame, str or path
        Each is an estimate, its file, or a table in any form that a record may have. A table's columns are
        named as an estimate's variables, with their units, as in "density [kg/m3]".
    by : {"time", "altitude"}, optional
        By default the time, unless a table has none or gives its altitude first.
    columns : mapping of str to str, optional
        A table's own names for our variables, as in {"density": "RHO [kg/m3]"}. A minus changes the sign.
    offset_s : float
        Seconds to add to the times of `b`, so that they count from the same instant as those of `a`.
    within : str, optional
        The sheet, group or table to read, in a file that has several.

    Returns
    -------
    Comparison
        A less B, for every variable that both give.

    Raises
    ------
    InputError
        If a table cannot be read, or the two share no variable, or no time or altitude.

    Examples
    --------
    >>> import recon, scenarios, validation
    >>> estimate = recon.reconstruct("pathfinder", scenarios.flight_record("pathfinder"), method="drag")
    >>> comparison = validation.compare_estimates(estimate, scenarios.flight_profile("pathfinder"))
    >>> comparison.table.loc[("density", "10 to 100 km"), "unit"]
    '%'
    """
    if by is not None and by not in BY:
        raise InputError(f"by: '{by}' is refused. {suggest(by, BY)}")
    if not isinstance(offset_s, Real) or not math.isfinite(offset_s):
        raise InputError(f"offset: {offset_s!r} is refused. Give a number of seconds.")
    mapped = column_map(columns or {})
    given = side_of(a, "A", mapped, within, by), side_of(b, "B", mapped, within, by)
    estimates = [side.estimate for side in given if side.estimate is not None]
    if (mapped or within) and len(estimates) == len(given):
        raise InputError(
            "--column and --within are for a table, and both of these are estimates. Remove them."
        )
    first, second, notes = _on_one_site(given[0], given[1].later(float(offset_s)))
    axis = _axis(first, second, by)
    names = [name for name in VARIABLES if name in first.values and name in second.values]
    if (by := BY[axis != "time"]) == "altitude":
        first, second = first.at_stated_altitudes(), second.at_stated_altitudes()
        names = [name for name in names if name not in HEIGHTS and not VARIABLES[name][2]]
    points, first, second = aligned(first, second, axis)
    differences = differences_of(by, points, first, second, names)
    if not compared(differences):
        raise InputError(
            f"{first.place} and {second.place} give no variable at the same {by}. Name a table's columns as "
            "an estimate does, or map them with --column."
        )
    unstated = (set(compared(differences)) - own.sigmas.keys() for own in (first, second) if own.estimate)
    if by == "altitude" and any(unstated):
        notes.append(
            "At a stated altitude, an estimate has sigmas only for the density, pressure and temperature "
            "that it measured. The rest has no ratio."
        )
    if len({side.synthetic for side in given}) == len(estimates) == len(given):
        notes.append(
            "One estimate is of a synthetic flight and the other is not, so they are of two flights."
        )
    differences[by].attrs = (
        {"units": "s", "long_name": "time from entry interface"}
        if by == "time"
        else {"units": "m", "long_name": VARIABLES[axis][1]}
    )
    notes = [*first.notes, *second.notes, *notes]
    kept = {
        key: own.attrs[key] for own in estimates[:1] for key in ("scenario", "scored_km") if key in own.attrs
    }
    differences.attrs = provenance("comparison", None) | kept
    differences.attrs |= {"a": first.place, "b": second.place, "by": by, "offset_s": float(offset_s)}
    differences.attrs |= {"synthetic": int(first.synthetic or second.synthetic), "notes": "\n".join(notes)}
    return Comparison(differences, table_of(differences), events_of(*given, float(offset_s)), notes, given)
