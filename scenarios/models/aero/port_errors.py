"""The prior of the port table's relative error: a Gaussian process over the heat shield and Mach number.

    C_p,i = (1 + e_i(M)) table_i
    cov(e_i(M), e_j(M')) = sigma^2 exp(-d_ij^2 / 2 L^2) exp(-ln^2(M / M') / 2 l^2)

d_ij is the distance between ports i and j in the y-z plane. sigma, L and l are the data sheet's
`table_error`, `table_error_length_m` and `table_error_log_mach`. The covariance separates, so

    e_i(M) = sigma sum_m place_root[i, m] g_m(ln M)

where the g_m are independent processes of unit variance. Assumes that the error does not depend on the flow
angles, and that it is constant outside `MACH_RANGE`.
"""

import numpy as np

from scenarios.common.constants import Array
from scenarios.config.schema.sensors import PressurePorts

MACH_RANGE = (0.5, 50.0)
LOG_MACH = np.log(np.geomspace(MACH_RANGE[0], MACH_RANGE[1], 128))
LEAST_VARIANCE = 1e-6  # of a mode that is kept, relative to the largest


def _correlation_root(points: Array, length: float) -> Array:
    """Principal modes as columns, largest first, of the correlation exp(-d^2 / 2 length^2) between rows."""
    distance = np.linalg.norm(points[:, None] - points, axis=2)
    variance, modes = np.linalg.eigh(np.exp(-0.5 * (distance / length) ** 2))
    kept = np.flatnonzero(variance > LEAST_VARIANCE * variance[-1])[::-1]
    return np.asarray(modes[:, kept] * np.sqrt(variance[kept]))


def place_root(sheet: PressurePorts) -> Array:
    """`[port, mode]`: a root R of the table error's correlation between the ports, which is R R'.

    It is the symmetric root, which is unique, so that a seed draws the same error on any machine.
    """
    modes = _correlation_root(np.array(sheet.ports_m), sheet.table_error_length_m)
    return np.asarray(modes @ (modes / np.linalg.norm(modes, axis=0)).T)


def mach_modes(mach: Array, length: float) -> Array:
    """`[time, mode]`: modes of one g_m at these Mach numbers, for a correlation length in ln(Mach)."""
    modes = _correlation_root(LOG_MACH[:, None], length)
    return np.column_stack([np.interp(np.log(mach), LOG_MACH, mode) for mode in modes.T])
