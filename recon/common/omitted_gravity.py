"""The gravity that a truncated field omits, as an error source along a track.

    cov(T(p), T(q)) = (GM / R)^2 sum over n of c_n (R^2 / (r r'))^(n + 1) P_n(cos psi)

c_n is the omitted degree variance, r and r' are the radii of the points p and q, and psi is the angle between
them (Kaula 1966). The acceleration's covariance is the derivative with respect to both points. Its modes are
ordered by the error of velocity that they cause, so that a few of them carry nearly all of it.

Assumes that the omitted field has the same statistics everywhere. On Mars it is stronger over Tharsis.
"""

import numpy as np
from scipy.special import legendre_p_all

from recon.common.planet import GravityField
from recon.common.uncertain import Uncertain, constant_error, error
from scenarios.common.constants import Array

SOURCE = "omitted gravity"
KNOTS = 24  # times at which the covariance is computed


def acceleration_covariance(field: GravityField, position: Array) -> Array:
    """`[point, axis, point, axis]`, in planet-fixed axes."""
    radius, degree = np.linalg.norm(position, axis=1), np.arange(len(field.omitted))[:, None, None]
    up, product = position / radius[:, None], np.outer(radius, radius)
    cosine = np.clip(up @ up.T, -1.0, 1.0)
    weight = field.omitted[:, None, None] * (field.reference_radius**2 / product) ** (degree + 1)
    weight *= (field.gm / field.reference_radius) ** 2 / product
    legendre, first, second = legendre_p_all(len(degree) - 1, cosine, diff_n=2)
    radial, mixed, curved, level = (
        np.sum(weight * terms, axis=0)[..., None, None]
        for terms in ((degree + 1) ** 2 * legendre, (degree + 1) * first, second, first)
    )
    u, v = np.broadcast_arrays(up[:, None], up[None, :])
    towards_v, towards_u = v - cosine[..., None] * u, u - cosine[..., None] * v

    def outer(left: Array, right: Array) -> Array:
        return left[..., :, None] * right[..., None, :]

    covariance = radial * outer(u, v) - mixed * (outer(u, towards_u) + outer(towards_v, v))
    covariance += curved * outer(towards_v, towards_u) + level * (
        np.eye(3) - outer(v, v) - outer(u, towards_u)
    )
    return np.asarray(covariance.transpose(0, 2, 1, 3))


def gravity_error(field: GravityField, time: Array, position: Array, count: int) -> Uncertain:
    """Zero, with `count` error modes of the acceleration at each time."""
    if not field.omitted.any() or len(time) < 2:
        return Uncertain(np.zeros_like(position))
    knots = np.linspace(time[0], time[-1], KNOTS)
    points = np.column_stack([np.interp(knots, time, own) for own in position.T])
    # A track that dead reckoning has taken under the ground must not meet the field's growth there.
    points *= np.maximum(field.site_radius / np.linalg.norm(points, axis=1, keepdims=True), 1.0)
    values, vectors = np.linalg.eigh(acceleration_covariance(field, points).reshape(3 * KNOTS, -1))
    modes = (vectors * np.sqrt(np.maximum(values, 0.0))).T.reshape(-1, KNOTS, 3)
    velocity = np.cumsum(modes, axis=1) - 0.5 * modes
    velocity -= velocity[:, [np.argmin(np.abs(knots))]]
    order = np.linalg.svd(velocity.reshape(len(modes), -1))[0][:, :count]
    modes = np.tensordot(order.T, modes, 1)
    modes *= np.sign(modes.sum(axis=(1, 2), keepdims=True))  # so that nearby tracks have the same modes
    index = np.clip(np.interp(time, knots, np.arange(KNOTS)), 0.0, KNOTS - 1.000001)
    row, fraction = index.astype(np.intp), (index % 1.0)[:, None]
    return error(SOURCE, modes[:, row] * (1.0 - fraction) + modes[:, row + 1] * fraction)


def datum_error(field: GravityField) -> Uncertain:
    """Of the datum's radius, by Bruns's formula."""
    return constant_error("omitted datum", field.reference_radius * float(np.sqrt(field.omitted.sum())))
