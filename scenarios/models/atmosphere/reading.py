"""The profiles in a file: Mars-GRAM's, or a plain table against `altitude` or `datum_altitude`."""

from functools import lru_cache
from pathlib import Path

import numpy as np

from scenarios.common.errors import InputError
from scenarios.common.limits import TABLE_BYTES
from scenarios.common.text import read_text, stamp
from scenarios.config.files import ATMOSPHERES
from scenarios.models.atmosphere.built_in import built_in
from scenarios.models.atmosphere.gram import gram_profiles, gram_table
from scenarios.models.atmosphere.profile import Profile
from scenarios.tables.delimited import read_table

WINDS = ("wind_north", "wind_east")
COLUMNS = {name: name for name in ("temperature", "density", "pressure")} | dict.fromkeys(WINDS, "speed")
OF_A_FORECAST = ("pressure", *WINDS)


def _plain_profile(path: Path, *, forecast: bool) -> Profile:
    """Rows with an empty cell are left out."""
    table = read_table(path, "altitude", "datum_altitude")
    axis = "altitude" if "altitude" in table else "datum_altitude"
    names = [name for name in COLUMNS if name in table and (forecast or name not in OF_A_FORECAST)]
    table.require(*(WINDS if set(names) & set(WINDS) else () if "pressure" in names else ("temperature",)))
    rows = np.column_stack(
        [table.column(axis, "length"), *(table.column(name, COLUMNS[name], gaps=True) for name in names)]
    )
    gas = [n for n, name in enumerate(names, 1) if name not in WINDS]
    for row in np.flatnonzero(np.any(rows[:, gas] <= 0.0, axis=1))[:1]:
        raise InputError(
            f"{path} line {table.lines[row]}: temperature, density and pressure must be above 0."
        )
    rows = np.unique(rows[np.isfinite(rows).all(axis=1)], axis=0)
    if len(rows) < 2:
        raise InputError(f"{path}: an atmosphere needs two or more full rows.")
    for row in np.flatnonzero(np.diff(rows[:, 0]) == 0.0)[:1]:
        raise InputError(f"{path}: two different rows at altitude {rows[row, 0]:g} m. Remove one.")
    found = dict(zip(names, rows.T[1:], strict=True))
    wind = rows[:, -2:] if WINDS[0] in found else None
    temperature, density, pressure = (found.get(name) for name in ("temperature", "density", "pressure"))
    return Profile(rows[:, 0], temperature, density, wind, axis != "altitude", pressure=pressure)


@lru_cache(4)
def _read(path: Path, forecast: bool, _stamp: object) -> list[Profile]:
    table = gram_table(path, read_text(path, TABLE_BYTES).split("\n"))
    return (
        gram_profiles(table, perturbed=not forecast) if table else [_plain_profile(path, forecast=forecast)]
    )


def read_profiles(path: str, *, forecast: bool) -> list[Profile]:
    """Do not write to the arrays.

    A truth has Mars-GRAM's perturbed columns. A `forecast` has its means, and also a plain table's pressure
    and winds.
    """
    if path in ATMOSPHERES:
        return [built_in(path)]
    return _read(Path(path), forecast, stamp(Path(path)))
