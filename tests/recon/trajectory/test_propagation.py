from dataclasses import replace

import numpy as np
import pytest

from recon.common.grid import make_grid
from recon.trajectory.inertial import inertial_trajectory
from recon.trajectory.propagation import covariance_modes, error_dynamics, propagate


def test_in_free_space_a_bias_and_white_noise_grow_by_their_closed_forms(perfect):
    conditioned, grid = perfect("mer").conditioned, make_grid(0.0, 100.0, 10.0, [])
    dynamics = error_dynamics(conditioned.field._replace(gm=0.0, rotation=0.0), np.ones((1001, 3)), 6)
    noise = np.diag([0.0, 0.0, 0.0, 0.0, 0.04, 0.0]) * grid.step[:, None, None]
    known = replace(conditioned.start, modes=np.zeros((6, 6)), time_sigma=0.0)
    forcing = {3: {"bias": np.array([[[0.5, 0.0, 0.0]]])}}
    field = conditioned.field._replace(omitted=np.zeros(0))
    state = propagate(field, grid, dynamics, known, np.ones((1001, 3)), forcing, {"noise": noise})
    assert state.sigma[-1] == pytest.approx([2500.0, 0.2 * (1e6 / 3.0) ** 0.5, 0.0, 50.0, 2.0, 0.0], rel=1e-5)


@pytest.mark.parametrize("mode", [0, 4])
def test_an_error_mode_matches_the_trajectory_from_a_perturbed_entry(perfect, mode):
    conditioned = perfect("mer").conditioned
    start, grid = conditioned.start, make_grid(0.0, 200.0, 10.0, [])
    shift = start.modes[mode]
    moved = replace(start, position=start.position + shift[:3], velocity=start.velocity + shift[3:])
    path, other = (
        inertial_trajectory(conditioned.field, one, conditioned.imu, grid) for one in (start, moved)
    )
    change = other.position.value[-1] - path.position.value[-1]
    assert np.linalg.norm(path.position.errors["entry state"][mode, -1] - change) < 1e-3 * np.linalg.norm(
        change
    )


def test_a_singular_covariance_is_kept_exactly():
    root = np.random.default_rng(0).normal(size=(5, 2))
    modes = covariance_modes((root @ root.T)[None])[:, 0]
    assert modes.T @ modes == pytest.approx(root @ root.T)
