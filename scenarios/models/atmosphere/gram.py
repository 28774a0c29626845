"""Mars-GRAM's output, as it is written.

The GRAM Suite writes comma-separated columns whose names end in their units. Mars-GRAM 2010 and earlier write
columns between spaces, under a header that may begin with `#`. Heights are above the areoid in both. Monte
Carlo profiles are stacked, and a grid of places may be interleaved, one height after another.
"""

import re
from itertools import pairwise
from pathlib import Path

import numpy as np

from scenarios.common.constants import Array, Indices
from scenarios.common.errors import InputError
from scenarios.common.limits import MOST_ROWS
from scenarios.models.atmosphere.profile import Profile
from scenarios.tables.delimited import Table, is_comment
from scenarios.tables.headers import SEARCHED
from scenarios.tables.marks import Marks

# Each quantity's columns, in small letters: the Suite's, and then the older layout's.
HEIGHT = ("height_km", "var_x", "height", "hgtmola")
TEMPERATURE = ("temperature_k", "temp")
MEAN = {
    "density": ("density_kgm3", "densav", "denkgm3"),
    "north": ("nswind_ms", "nsmean", "nwind"),
    "east": ("ewwind_ms", "ewmean", "ewind"),
}
PERTURBED = {
    "density": ("perturbeddensity_kgm3", "denstot"),
    "north": ("perturbednswind_ms", "nstot"),
    "east": ("perturbedewwind_ms", "ewtot"),
}
PLACE = ("latitude_deg", "longitudee_deg", "longitudew_deg", "lat", "lonw", "lone")
TIME = ("elapsedtime_s", "time")
SAME_HEIGHT = 0.5  # of the spread of Var_X: how much its difference from the radius may vary


def _cells(line: str) -> list[str]:
    text = line.lstrip("# \t").rstrip()
    return [cell.strip(' "') for cell in re.split(r"[,;\t]" if re.search("[,;]", text) else r"\s+", text)]


def _is_header(line: str) -> bool:
    names = set(_cells(line[:20_000].lower()))
    return not (names.isdisjoint(HEIGHT) or names.isdisjoint(MEAN["density"] + PERTURBED["density"]))


def gram_table(path: Path, lines: list[str]) -> Table | None:
    """None if the lines are not Mars-GRAM's. A header that is repeated between profiles is passed over."""
    if (start := next((n for n, line in enumerate(lines[:SEARCHED]) if _is_header(line)), None)) is None:
        return None
    line, names = lines[start], _cells(lines[start].lower().rstrip(",; "))
    if len(lines) > MOST_ROWS:
        raise InputError(f"{path}: over {MOST_ROWS:,} lines. Keep fewer profiles.")
    wanted = {*HEIGHT, *TEMPERATURE, *PLACE, *TIME, "radius", "logscale"}.union(
        *MEAN.values(), *PERTURBED.values()
    )
    kept = [n for n, name in enumerate(names) if name in wanted]
    rows, numbers = [], []
    for number, text in enumerate(lines[start + 1 :], start + 2):
        cells = _cells(text)
        if text.strip() == line.strip() or not any(cells) or is_comment(text, text.split(","), len(names)):
            continue
        if len(cells) < len(names) or any(cells[len(names) :]):
            raise InputError(
                f"{path} line {number}: {len(cells)} cells, but the header has {len(names)}. "
                "Check for a cut-off file."
            )
        rows.append(tuple(cells[n] for n in kept))
        numbers.append(number)
    if not rows:
        raise InputError(f"{path}: no rows under the header. Check for a cut-off file.")
    return Table(path, [(names[n], "") for n in kept], rows, numbers, Marks(), lines[: start + 1])


def _column(table: Table, names: tuple[str, ...]) -> Array | None:
    return next((table.column(name) for name in names if name in table), None)


def _groups(table: Table, height: Array) -> list[Indices]:
    """The rows of each profile."""
    places = np.column_stack([0.0 * height, *(table.column(name) for name in PLACE if name in table)])
    time = _column(table, TIME)
    again = (height == height[0]) & (places == places[0]).all(axis=1)
    if time is not None:
        again &= time == time[0]
    groups = []
    for first, last in pairwise([*np.flatnonzero(again).tolist(), len(height)]):
        rows = np.arange(first, last)
        _, place, visits = np.unique(places[rows], axis=0, return_inverse=True, return_counts=True)
        grid = visits.min() > 1 and len(np.unique(height[rows])) < len(rows)
        groups += [rows[place == n] for n in range(len(visits))] if grid else [rows]
    return [rows[np.unique(height[rows], return_index=True)[1]] for rows in groups]


def _check_older_layout(table: Table, height: Array) -> None:
    if "logscale" in table and table.column("logscale").any():
        raise InputError(f"{table.path}: its densities are not in kg/m3. Run Mars-GRAM with LOGSCALE = 0.")
    if "var_x" in table and "radius" in table:
        radius = 1e3 * table.column("radius")
        if not np.ptp(radius - height) < SAME_HEIGHT * np.ptp(height):
            raise InputError(f"{table.path}: its Var_X is not the height. Run Mars-GRAM with NVARX = 1.")


def gram_profiles(table: Table, *, perturbed: bool) -> list[Profile]:
    """With `perturbed`, Mars-GRAM's own random perturbations are in the density and the wind."""
    height = _column(table, HEIGHT)
    assert height is not None  # the header was found by it
    height = 1e3 * height
    _check_older_layout(table, height)
    first, second = (PERTURBED, MEAN) if perturbed else (MEAN, PERTURBED)
    density, north, east = (_column(table, first[name] + second[name]) for name in MEAN)
    assert density is not None
    temperature = _column(table, TEMPERATURE)
    for values in (density, temperature):
        for row in () if values is None else np.flatnonzero(values <= 0.0)[:1]:
            raise InputError(f"{table.path} {table.where(row)}: temperature and density must be above 0.")
    wind = None if north is None or east is None else np.column_stack([north, east])
    derived = perturbed and any(name in table for name in PERTURBED["density"])
    profiles = []
    for rows in _groups(table, height):
        if len(rows) < 2:
            raise InputError(f"{table.path} {table.where(rows[0])}: a profile needs two or more heights.")
        mean, own_wind = (None if values is None else values[rows] for values in (temperature, wind))
        profiles.append(Profile(height[rows], None if derived else mean, density[rows], own_wind, True, mean))
    return profiles
