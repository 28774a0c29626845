"""The velocity and the attitude against the planetocentric horizon, and the place along the track.

Each angle is the azimuth or the elevation of a vector (a, b, c):

    azimuth = atan2(b, a)        elevation = atan2(-c, sqrt(a^2 + b^2))

    flight_path, azimuth     the velocity, in north, east and down
    pitch, yaw               body x, likewise
    roll                     down, along body z, y and x
    bank                     body y, along the horizontal and the downward normals of the velocity

The vectors are smooth in position, velocity and attitude, so their covariances follow from the whole 9 by 9
one, with the horizon's own error in them. The angles are not smooth where (a, b) is near zero. There the
sigma is the rms of the wrapped error over a fixed normal sample, which rises to 104 degrees for an azimuth
that could be anything.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy.special import ndtri

from recon.common.planet import north_east_up
from recon.common.uncertain import Uncertain
from recon.trajectory.motion import Trajectory
from scenarios import Scenario
from scenarios.common.constants import Array
from scenarios.models.great_circle import ranges_along

STEPS = np.repeat([0.1, 1e-5, 1e-7], 3)  # m, m/s and rad, for the Jacobians
SINGULAR = 0.1  # the sigma of (a, b) over its length, above which the errors are sampled
SAMPLES = 128
Column = tuple[str, Array, Array]  # name, value and sigma


def _covariance(parts: list[Uncertain]) -> Array:
    """`[time, element, element]` of several vectors. A source that one lacks is zero in it."""
    total = np.zeros((len(parts[0].value), 3 * len(parts), 3 * len(parts)))
    for source in dict.fromkeys(name for part in parts for name in part.errors):
        found = [part.errors.get(source) for part in parts]
        modes = np.zeros((*total.shape[:2], max(len(own) for own in found if own is not None)))
        for n, own in enumerate(found):
            if own is not None:
                modes[:, 3 * n : 3 * n + 3, : len(own)] = np.moveaxis(own.reshape(len(own), -1, 3), 0, -1)
        total += modes @ modes.transpose(0, 2, 1)
    return total


def _vectors(scenario: Scenario, state: Array, body: Array | None) -> Array:
    """`[time, vector, part]`. `state` has position, velocity, and a small rotation of the `body` axes."""
    north, east, up = north_east_up(state[:, :3])
    local = np.stack([north, east, -up], axis=1)
    velocity = np.einsum("kij,kj->ki", local, state[:, 3:6])
    found = [np.column_stack([*ranges_along(scenario, state[:, :3]), np.zeros(len(state))]), velocity]
    if body is not None:
        axes = local @ (body + np.cross(state[:, 6:, None], body, axis=1))
        forward = velocity / np.maximum(np.linalg.norm(velocity, axis=1, keepdims=True), 1e-30)
        right = np.cross([0.0, 0.0, 1.0], forward)
        wing = [np.sum(axes[:, :, 1] * normal, axis=1) for normal in (right, np.cross(forward, right))]
        found += [axes[:, :, 0], axes[:, 2, ::-1], np.column_stack([*wing, np.zeros(len(state))])]
    return np.stack(found, axis=1)


@cache
def _normal_sample() -> Array:
    """A lattice (Richtmyer's), made symmetric and given a covariance of exactly one."""
    half = ndtri(np.outer(np.arange(1, SAMPLES // 2 + 1), np.sqrt([2.0, 3.0, 5.0])) % 1.0)
    points = np.vstack([half, -half]).T
    return np.asarray(np.linalg.solve(np.linalg.cholesky(points @ points.T / SAMPLES), points))


def _angles(vector: Array) -> tuple[Array, Array]:
    a, b, c = vector[:, 0], vector[:, 1], vector[:, 2]
    return np.arctan2(b, a), np.arctan2(-c, np.hypot(a, b))


def _direction(vector: Array, covariance: Array) -> Iterator[tuple[Array, Array]]:
    """The azimuth and then the elevation, each with its sigma."""
    (a, b, c), angles = vector.T, _angles(vector)
    level = np.maximum(a * a + b * b, 1e-60)
    by_elevation = np.column_stack([a * c, b * c, -level]) / (np.sqrt(level) * (level + c * c))[:, None]
    jacobians = np.column_stack([-b, a, 0.0 * c]) / level[:, None], by_elevation
    near = covariance[:, 0, 0] + covariance[:, 1, 1] > SINGULAR**2 * level
    sizes, ways = np.linalg.eigh(covariance[near])
    sampled = _angles(vector[near, :, None] + ways * np.sqrt(sizes.clip(0.0))[:, None] @ _normal_sample())
    for angle, jacobian, others in zip(angles, jacobians, sampled, strict=True):
        variance = np.einsum("ki,kij,kj->k", jacobian, covariance, jacobian)
        variance[near] = np.mean(((others - angle[near, None] + np.pi) % (2.0 * np.pi) - np.pi) ** 2, axis=1)
        yield angle, np.sqrt(variance.clip(0.0))


def horizon_columns(scenario: Scenario, path: Trajectory) -> Iterator[Column]:
    parts, body = [path.position, path.velocity], None
    if path.planet_from_body is not None and path.attitude_error is not None:
        parts, body = [*parts, path.attitude_error], path.planet_from_body.as_matrix()
    state = np.hstack([path.position.value, path.velocity.value, np.zeros_like(path.position.value)])
    vectors, steps = _vectors(scenario, state, body), np.diag(STEPS)[: 3 * len(parts)]
    jacobian = np.stack(
        [(_vectors(scenario, state + own, body) - vectors) / own.sum() for own in steps], axis=-1
    )
    covariance = jacobian @ _covariance(parts)[:, None] @ jacobian.swapaxes(2, 3)
    sigma = np.sqrt(np.einsum("kvii->kvi", covariance).clip(0.0))
    lengths = ("downrange", "crossrange"), ("velocity_north", "velocity_east", "velocity_down")
    for n, names in enumerate(lengths):
        yield from ((name, vectors[:, n, part], sigma[:, n, part]) for part, name in enumerate(names))
    angles = ("azimuth", "flight_path"), ("yaw", "pitch"), ("roll",), ("bank",)
    for n, own in enumerate(angles[: vectors.shape[1] - 1], 1):
        for name, found in zip(own, _direction(vectors[:, n], covariance[:, n]), strict=False):
            yield name, *found
