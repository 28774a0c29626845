"""The built-in continuum table of a 70-degree capsule: Pathfinder's, extended to all Mach numbers and angles.

    C_A = C_A,forebody(M, alpha) + C_A,base(M) cos(alpha)
    C_N = C_N,forebody(M, alpha)
    C_m = C_m,Newtonian(alpha) C_A,forebody(M, 0) / C_A,Newtonian(0)

M is the Mach number and alpha the total angle of attack. The forebody's values are Gnoffo et al.'s (1996), as
Christian's Table 4 gives them: Mach 1.9 to 39.3, at 0, 2, 5 and 11 degrees. They are interpolated linearly in
1 / M^2 and by a monotone cubic in alpha, and extrapolated by modified Newtonian theory.

The base-pressure fit is recalled, and the pitch damping is assumed. Nothing is fitted to a flight's profile.
"""

from functools import cache
from pathlib import Path

import numpy as np
from scipy.interpolate import PchipInterpolator

from scenarios.common.constants import Array
from scenarios.models.aero.cone import impact_coefficients, stagnation_coefficient
from scenarios.tables.delimited import read_table

FOREBODY = Path(__file__).parents[2] / "data" / "pathfinder_forebody.csv"
HEAT_RATIO = 1.335  # of the gas that the table was computed for
FULLEST_ROW = np.radians(2.0)
SUBSONIC_BASE = 0.26  # assumed: brings the subsonic C_A to about 1.05
ANGLE_JOIN, MACH_JOIN = np.radians(3.0), 0.15  # decay lengths of a mismatch in slope

ALPHA = np.radians(np.concatenate([np.arange(0.0, 25.0, 0.5), np.arange(25.0, 181.0, 5.0)]))


def smoothstep(value: Array, low: float, high: float) -> Array:
    """0 below `low`, 1 above `high`, and a sin^2 between."""
    return np.asarray(np.sin(0.5 * np.pi * np.clip((value - low) / (high - low), 0.0, 1.0)) ** 2)


def base_axial(mach: Array) -> Array:
    """C_A from suction on the backshell, which the forebody table leaves out.

    The Viking-derived fit's coefficients are recalled from the MSL aerodynamics literature, not read from a
    source. The fit is supersonic only, so it is joined to an assumed constant between Mach 1.2 and 0.6.
    """
    inverse = 1.0 / np.maximum(mach, 1.0)
    fit = np.maximum(0.0, -(0.008325 + 0.1129 * inverse - 1.801 * inverse**2 + 1.289 * inverse**3))
    return np.asarray(SUBSONIC_BASE + (fit - SUBSONIC_BASE) * smoothstep(mach, 0.6, 1.2))


def pitch_damping(mach: Array, alpha: Array) -> Array:
    """C_mq on the rate q d / 2V, a row for each Mach number. Assumed.

    Stable in hypersonic flow, with the bounded instability that blunt capsules have at small angles below
    Mach 3.5.
    """
    unstable = np.outer(1.0 - smoothstep(mach, 2.0, 3.5), np.exp(-((alpha / np.radians(4.0)) ** 2)))
    return np.asarray(-0.3 + 0.6 * unstable)


def _along_mach(mach: Array, known: Array, values: Array) -> Array:
    """Interpolate linearly in 1/M^2, as blunt-body pressures vary. This bridges Mach 1.9 to 9.4."""
    order = np.argsort(-known)
    return np.asarray(np.interp(mach**-2.0, known[order] ** -2.0, values[order]))


def _tabulated_rows(mach: Array, table_alpha: Array, table_mach: Array, values: Array) -> Array:
    """Each tabulated angle at every Mach number. A sparse row follows the shape of the 2-degree row."""
    fullest = np.isclose(table_alpha, FULLEST_ROW)
    rows = []
    for angle in np.unique(table_alpha):
        own = table_alpha == angle
        step = values[own] - _along_mach(table_mach[own], table_mach[fullest], values[fullest])
        rows.append(
            _along_mach(mach, table_mach[fullest], values[fullest]) + _along_mach(mach, table_mach[own], step)
        )
    return np.array(rows)


def _extend(known: Array, theory: Array, distance: Array, join: float) -> Array:
    """Continue the last two rows of `known` along `theory`, keeping the value and the slope.

    `theory` and `distance` start at the last but one known row; `distance` is 0 at the last.
    """
    scaled = known[-1] * (theory / theory[1])[:, None]
    mismatch = (known[-2] - scaled[0]) / distance[0]
    fading = distance[2:] * np.exp(-distance[2:] / join)
    return np.vstack([known, scaled[2:] + fading[:, None] * mismatch])


@cache
def continuum_table() -> tuple[Array, Array]:
    """The Mach axis, and C_A, C_N, C_m about the nose and C_mq by Mach number and `ALPHA`."""
    table = read_table(FOREBODY, "mach")
    table_alpha, table_mach = table.column("alpha_total", "angle"), table.column("mach")
    angles, slowest = np.unique(table_alpha), table_mach.min()
    fast = np.unique(
        np.concatenate([table_mach, np.geomspace(slowest, 9.4, 45)[1:-1], np.arange(10.0, 22.0)])
    )
    slow = np.linspace(slowest, 0.0, 39)[1:]
    mach = np.concatenate([slow[::-1], fast])

    newtonian = impact_coefficients(ALPHA)[0]
    inside = int(np.searchsorted(ALPHA, angles[-1] + 1e-9))
    falling = np.concatenate([fast[1::-1], slow])
    forebody = []
    for column, (name, symmetry) in enumerate([("axial_coefficient", 1.0), ("normal_coefficient", -1.0)]):
        rows = _tabulated_rows(fast, table_alpha, table_mach, table.column(name))
        if symmetry < 0.0:
            rows[0] = 0.0
        mirrored = np.concatenate([-angles[:0:-1], angles]), np.vstack([symmetry * rows[:0:-1], rows])
        rows = PchipInterpolator(*mirrored)(ALPHA[:inside])
        rows = _extend(rows, newtonian[inside - 2 :, column], ALPHA[inside - 2 :] - angles[-1], ANGLE_JOIN)
        theory = stagnation_coefficient(falling, HEAT_RATIO)
        forebody.append(_extend(rows.T[::-1], theory, slowest - falling, MACH_JOIN)[::-1])

    axial, normal = forebody
    moment = np.outer(axial[:, 0] / newtonian[0, 0], newtonian[:, 2])
    axial = axial + np.outer(base_axial(mach), np.cos(ALPHA))
    return mach, np.stack([axial, normal, moment, pitch_damping(mach, ALPHA)], axis=-1)
