import math

import numpy as np
import pytest

from truthsim.common.draws import Draws
from truthsim.environment.terrain import ground_radius, make_ground

SITE = 3389715.0
FLAT = {"elevation_sigma_m": 0.0, "slope_deg": 0.0, "roughness_m": 0.0}


def heights(bare, terrain, offsets):
    """Terrain height by seed, at points offset to the east and north of one on the equator."""
    scenario = bare({"terrain": FLAT | terrain})
    grounds = [make_ground(scenario, Draws(seed)) for seed in range(600)]
    return np.array([[ground_radius(g, 0.0, 0.0, (SITE, *at)) - SITE for at in offsets] for g in grounds])


def test_elevation_has_its_sigma_and_is_the_same_everywhere(bare, assert_normal):
    here, there = heights(bare, {"elevation_sigma_m": 30.0}, [(0.0, 0.0), (9e3, 9e3)]).T
    assert_normal(here, 30.0)
    assert np.array_equal(here, there)


def test_hills_have_their_rms_slope_in_each_direction(bare, assert_normal):
    found = heights(bare, {"slope_deg": 3.0}, [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)])
    assert_normal(found[:, 1:] - found[:, :1], math.tan(math.radians(3.0)))


def test_roughness_has_its_height_and_correlation_length(bare, assert_normal):
    here, there = heights(bare, {"roughness_m": 0.5, "roughness_length_m": 30.0}, [(0.0, 0.0), (30.0, 0.0)]).T
    assert_normal(here, 0.5)
    assert np.corrcoef(here, there)[0, 1] == pytest.approx(math.exp(-0.5), abs=0.1)


def test_terrain_turns_with_the_planet(bare):
    ground, turn = make_ground(bare(), Draws(1)), 7e-5 * 300.0
    carried = (1.1 * SITE * math.cos(turn), 1.1 * SITE * math.sin(turn), 0.0)
    start = ground_radius(ground, 7e-5, 0.0, (SITE, 0.0, 0.0))
    assert ground_radius(ground, 7e-5, 300.0, carried) == pytest.approx(start, abs=1e-6)
