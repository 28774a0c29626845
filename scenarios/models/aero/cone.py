"""Impact theory on a 70-degree sphere-cone of unit diameter, with the nose at the origin and x forward.

    modified Newtonian      C_p = C_p,stag(M) cos^2(theta), along the inward normal
    free-molecular          force per area = 2 q cos(theta), along the flow

theta is the angle between the outward normal and the vehicle's velocity; a panel that faces away carries no
load. C_p,stag is isentropic below Mach 1, and follows Rayleigh's pitot formula above. The coefficients are
sums over panels.

Assumes a perfect gas, a flat base and no backshell, and that in free-molecular flow every molecule gives up
all its momentum. So it is rough at large angles, and wrong for a tumbling capsule.
"""

import math

import numpy as np

from scenarios.common.constants import Array

FLANK_TILT = math.radians(20.0)  # between the flank's normal and the axis
NOSE_RADIUS = 0.25  # of the diameter, as on Viking, Pathfinder, MER, Phoenix and MSL
CAP_RADIUS = NOSE_RADIUS * math.sin(FLANK_TILT)


def surface_tilt(radius: Array) -> Array:
    """Angle between the forebody's normal and the axis, at a distance from the axis in diameters."""
    return np.asarray(np.arcsin(np.minimum(radius, CAP_RADIUS) / NOSE_RADIUS))


def stagnation_coefficient(mach: Array, heat_ratio: float) -> Array:
    """C_p at the stagnation point: isentropic below Mach 1, and Rayleigh's pitot formula above."""
    squared = np.maximum(mach, 1e-3) ** 2
    above, power = np.maximum(squared, 1.0), heat_ratio / (heat_ratio - 1.0)
    isentropic = (1.0 + 0.5 * (heat_ratio - 1.0) * squared) ** power
    shock = (heat_ratio + 1.0) / (2.0 * heat_ratio * above - heat_ratio + 1.0)
    pitot = (0.5 * (heat_ratio + 1.0) * above) ** power * shock ** (power - 1.0)
    return np.asarray((np.where(squared > 1.0, pitot, isentropic) - 1.0) / (0.5 * heat_ratio * squared))


def _panels(rings: int = 60, sectors: int = 72) -> tuple[Array, Array, Array]:
    """Centres, outward normals and areas over the reference area, for the forebody and a flat base."""
    radius, clock = (
        grid.ravel()
        for grid in np.meshgrid(
            (np.arange(rings) + 0.5) / (2 * rings), np.arange(sectors) * math.tau / sectors
        )
    )
    tilt = surface_tilt(radius)
    depth = NOSE_RADIUS * (1.0 - np.cos(tilt)) + np.maximum(radius - CAP_RADIUS, 0.0) * math.tan(FLANK_TILT)
    front = np.column_stack([-depth, radius * np.sin(clock), radius * np.cos(clock)])
    normal = np.column_stack([np.cos(tilt), np.sin(tilt) * np.sin(clock), np.sin(tilt) * np.cos(clock)])
    base = np.column_stack([np.full_like(depth, -depth.max()), front[:, 1:]])
    share = radius / radius.sum()
    return (
        np.vstack([front, base]),
        np.vstack([normal, np.broadcast_to([-1.0, 0.0, 0.0], normal.shape)]),
        np.concatenate([share / np.cos(tilt), share]),
    )


def impact_coefficients(alpha: Array) -> tuple[Array, Array]:
    """C_A, C_N and C_m about the nose, a row for each angle: Newtonian, and free-molecular.

    The Newtonian values are for a stagnation pressure coefficient of 1. In the free-molecular limit every
    molecule gives up all its momentum, so C_A is 2 at zero angle.
    """
    centre, normal, area = _panels()
    motion = np.column_stack([np.cos(alpha), np.zeros_like(alpha), np.sin(alpha)])
    facing = np.maximum(motion @ normal.T, 0.0)

    def totals(axial: Array, across: Array) -> Array:
        moment = across @ centre[:, 0] - axial @ centre[:, 2]
        return np.column_stack([axial.sum(axis=1), across.sum(axis=1), moment])

    pressure, flux = facing**2 * area, 2.0 * facing * area
    return (
        totals(pressure * normal[:, 0], pressure * normal[:, 2]),
        totals(flux * motion[:, :1], flux * motion[:, 2:]),
    )
