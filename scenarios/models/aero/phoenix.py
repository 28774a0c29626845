"""The built-in continuum table `phoenix70`: a 70-degree capsule, from figures of Phoenix's database.

    C_A = C_A(M, 0) s(M, alpha)          C_m,nose = C_m,reference(M, alpha) - 0.253 C_N

M is the Mach number and alpha the total angle of attack. C_A(M, 0), and C_m at 2, 6 and 16 degrees, are the
published figures. A monotone cubic in ln M joins them, so neither has a corner. C_m is a monotone cubic in
alpha too, and beyond 16 degrees it follows Newtonian theory.

The figures have no C_N, no damping, and no change s of C_A with the angle. Those are `cone70`'s, with s and
C_N held below Mach 3, where its forebody data end and its base pressure begins.
"""

from functools import cache
from pathlib import Path

import numpy as np
from scipy.interpolate import PchipInterpolator, make_interp_spline

from scenarios.common.constants import Array
from scenarios.models.aero import capsule
from scenarios.models.aero.cone import impact_coefficients
from scenarios.tables.delimited import read_table

FIGURES = Path(__file__).parents[2] / "data" / "phoenix_cone.csv"
REFERENCE = 0.253  # diameters behind the nose
ANGLES = (2, 6, 16)  # degrees
HELD_BELOW = 3.0  # Mach number


def _along_mach(known: Array, values: Array, mach: Array) -> Array:
    """Level beyond the ends, which it reaches with no slope."""
    logs = np.log(np.concatenate([known[:1] / 2.0, known, known[-1:] * 2.0]))
    curve = PchipInterpolator(logs, np.concatenate([values[:1], values, values[-1:]]))
    return np.asarray(curve(np.log(np.clip(mach, known[0], known[-1]))))


def _along_angle(moments: Array) -> Array:
    """`[mach, angle]` at `ANGLES`, to `capsule.ALPHA`. It is odd in the angle."""
    angles, alpha = np.radians(ANGLES), capsule.ALPHA
    _, normal, moment = impact_coefficients(alpha)[0].T
    theory = moment + REFERENCE * normal
    beyond = alpha > angles[-1] + np.radians(3.0)
    continued = moments[:, -1:] * theory[beyond] / np.interp(angles[-1], alpha, theory)
    known = np.concatenate([-angles[::-1], [0.0], angles, alpha[beyond]])
    values = np.hstack([-moments[:, ::-1], np.zeros((len(moments), 1)), moments, continued])
    return np.asarray(PchipInterpolator(known, values, axis=1)(alpha))


@cache
def continuum_table() -> tuple[Array, Array]:
    """The Mach axis, and C_A, C_N, C_m about the nose and C_mq by Mach number and `capsule.ALPHA`."""
    table = read_table(FIGURES, "mach")
    known = table.column("mach")
    mach = np.unique(
        np.concatenate([[0.0], known, np.geomspace(known[0], known[-1], 110)[1:-1].round(3), [40.0]])
    )
    own_mach, own = capsule.continuum_table()
    borrowed = make_interp_spline(own_mach, own, 1)(np.clip(mach, HELD_BELOW, own_mach[-1]))
    axial, normal = borrowed[..., 0], borrowed[..., 1]
    axial = axial * (_along_mach(known, table.column("axial_coefficient"), mach) / axial[:, 0])[:, None]
    moments = np.column_stack([table.column(f"moment_{angle}") for angle in ANGLES])
    moment = _along_angle(_along_mach(known, moments, mach)) - REFERENCE * normal
    return mach, np.stack([axial, normal, moment, capsule.pitch_damping(mach, capsule.ALPHA)], axis=-1)
