"""Force and moment coefficients in Mach number, Knudsen number and total angle of attack.

A table without a Knudsen axis is bridged from continuum to free-molecular flow:

    C = (1 - b) C_continuum + b C_free          b = sin^2(pi (3 + log10 Kn) / 8), for Kn from 0.001 to 10

Assumes an axisymmetric capsule, and no pitch damping in free-molecular flow. Values are interpolated
linearly, and held constant beyond the table's ends.
"""

import math
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from scenarios.common.constants import Array
from scenarios.common.interpolation import look_up
from scenarios.config.schema.vehicle import Aerodynamics, AerodynamicSigma
from scenarios.models.aero import capsule, phoenix
from scenarios.models.aero.cone import impact_coefficients
from scenarios.models.aero.grid import read_grid, refuse_misnamed, refuse_rows
from scenarios.tables.delimited import Table, read_table

AXIAL, NORMAL, MOMENT, DAMPING = range(4)
COLUMNS = ("axial_coefficient", "normal_coefficient", "moment_coefficient", "damping_coefficient")
BUILT_IN = {"cone70": capsule.continuum_table, "phoenix70": phoenix.continuum_table}
BRIDGE = np.linspace(math.log(1e-3), math.log(10.0), 25)  # ln Kn, from continuum to free-molecular flow


class AeroTable(NamedTuple):
    """`values[mach, knudsen, alpha, coefficient]`, read linearly and held beyond the ends.

    C_A acts along body -x and C_N against the lateral velocity. C_m is about the nose and positive when it
    raises the angle; C_mq is on the rate q d / 2V.
    """

    mach: Array
    log_knudsen: Array
    alpha: Array
    values: Array


def coefficient(
    table: AeroTable, column: int, mach: Array | float, knudsen: Array | float, alpha: Array | float
) -> Array:
    """One coefficient at many flight conditions."""
    with np.errstate(divide="ignore"):  # a Knudsen number of 0 is continuum flow
        points = np.array(np.broadcast_arrays(mach, np.log(knudsen), alpha), dtype=float)
    out = np.empty(points[0].size)
    look_up((table.mach, table.log_knudsen, table.alpha), table.values, points.reshape(3, -1), column, out)
    return out.reshape(points.shape[1:])


def rarefaction(log_knudsen: Array) -> Array:
    """The free-molecular share of each coefficient: a sin^2 in ln Kn."""
    return capsule.smoothstep(log_knudsen, BRIDGE[0], BRIDGE[-1])


def axial_sigma(sigma: AerodynamicSigma, mach: Array) -> Array:
    """Size of the part of C_A's relative error that varies with Mach number."""
    hypersonic = capsule.smoothstep(mach, 5.0, 10.0)
    return sigma.axial_supersonic + (sigma.axial_hypersonic - sigma.axial_supersonic) * hypersonic


def load_table(settings: Aerodynamics) -> AeroTable:
    """The table that a scenario names. Its arrays may be shared: do not write to them."""
    bridged = settings.rarefied_bridge
    table = (
        _built_in(settings.table, bridged)
        if settings.table in BUILT_IN
        else _from_file(Path(settings.table), bridged)
    )
    if settings.axial_scale == 1.0:
        return table
    return table._replace(values=table.values * [settings.axial_scale, 1.0, 1.0, 1.0])


@cache
def _built_in(name: str, bridged: bool) -> AeroTable:
    mach, values = BUILT_IN[name]()
    return _across_knudsen(mach, capsule.ALPHA, values, bridged)


def _across_knudsen(mach: Array, alpha: Array, continuum: Array, bridged: bool) -> AeroTable:
    if not bridged:
        return AeroTable(mach, BRIDGE[[0, -1]], alpha, np.stack([continuum, continuum], axis=1))
    free = np.column_stack([impact_coefficients(alpha)[1], np.zeros_like(alpha)])
    share = rarefaction(BRIDGE)[:, None, None]
    return AeroTable(
        mach, BRIDGE, alpha, np.ascontiguousarray(continuum[:, None] * (1.0 - share) + free * share)
    )


def _check_values(table: Table) -> None:
    """Refuse the signs and sizes that show another convention."""
    refuse_misnamed(table, list(COLUMNS))
    lateral = [name for name in (COLUMNS[NORMAL], COLUMNS[MOMENT]) if name in table]
    if lateral:
        table.require("alpha_total")
    axial = table.column(COLUMNS[AXIAL])
    alpha = table.column("alpha_total", "angle") if "alpha_total" in table else np.zeros_like(axial)
    refuse_rows(
        table,
        (axial <= 0.0) & (alpha < math.pi / 4.0),
        "axial_coefficient must be above 0 at small angles: it is positive in drag. Change its sign.",
    )
    refuse_rows(table, np.abs(axial) > 10.0, "axial_coefficient is above 10. Divide the force by q S.")
    for name in lateral:
        refuse_rows(
            table,
            (np.abs(table.column(name)) > 1e-3) & (alpha == 0.0),
            f"{name} must be 0 at alpha_total 0. Give the symmetric capsule's values, with moments about "
            "the nose: vehicle.centre_of_mass_m sets the trim.",
        )
    if "knudsen" in table:
        refuse_rows(
            table, table.column("knudsen") <= 0.0, "knudsen must be above 0. Write continuum flow as 0.001."
        )


def _from_file(path: Path, bridged: bool) -> AeroTable:
    """A user's table, as it is. Coefficients that it lacks come from `cone70`."""
    table = read_table(path, COLUMNS[AXIAL])
    given = [name for name in COLUMNS if name in table]
    axes = {"mach": "number", "knudsen": "number", "alpha_total": "angle"}
    (mach, knudsen, alpha), values = read_grid(table, axes, given)
    _check_values(table)

    built_in = _built_in("cone70", bridged and "knudsen" in table)
    fine = np.union1d(mach, built_in.mach), np.union1d(alpha, built_in.alpha)
    log_knudsen = np.log(knudsen) if "knudsen" in table else BRIDGE[[0, -1]]
    grid = np.meshgrid(fine[0], log_knudsen, fine[1], indexing="ij")
    full = np.stack([coefficient(built_in, k, grid[0], np.exp(grid[1]), grid[2]) for k in range(4)], axis=-1)
    own_axes = mach, log_knudsen, alpha
    held = tuple(np.clip(points, axis[0], axis[-1]) for points, axis in zip(grid, own_axes, strict=True))
    full[..., [COLUMNS.index(name) for name in given]] = RegularGridInterpolator(own_axes, values)(held)
    if alpha[0] > 0.0:  # by symmetry, C_N and C_m fall to 0 with the angle
        odd = [column for column in (NORMAL, MOMENT) if COLUMNS[column] in given]
        full[..., odd] *= np.minimum(fine[1] / alpha[0], 1.0)[:, None]
    if "knudsen" in table:
        return AeroTable(fine[0], log_knudsen, fine[1], full)
    return _across_knudsen(*fine, full[:, 0], bridged)
