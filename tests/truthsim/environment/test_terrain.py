import math

import numpy as np
import pytest

from truthsim.common.draws import Draws
from truthsim.environment.terrain import distance_to_ground, ground_radius, make_ground, steepest_slope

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


def test_ray_stops_at_the_first_hill_in_its_way(bare):
    """Against a search in steps of 0.5 m, over hills that are steep enough to hide one another."""
    ground = make_ground(bare({"terrain": {"slope_deg": 20.0, "slope_length_m": 100.0}}), Draws(2))
    origin, along, hidden = np.array([ground.radius + 200.0, 0.0, 0.0]), np.arange(0.0, 2000.0, 0.5), 0
    for azimuth in np.arange(0.0, 6.0, 0.2):
        direction = np.array([-0.2, *np.sqrt(0.96) * np.array([np.cos(azimuth), np.sin(azimuth)])])
        points = origin + np.outer(along, direction)
        under = np.linalg.norm(points, axis=1) < [ground_radius(ground, 0.0, 0.0, tuple(p)) for p in points]
        found = distance_to_ground(ground, steepest_slope(ground), tuple(origin), tuple(direction))
        assert found == pytest.approx(along[under.argmax()] - 0.25, abs=0.25)
        hidden += np.count_nonzero(np.diff(under)) > 1
    assert hidden >= 3


def test_ray_over_the_horizon_or_from_under_the_ground_has_no_range(bare):
    ground = make_ground(bare(), Draws(0, active=False))
    assert np.isnan(distance_to_ground(ground, 0.0, (SITE + 50e3, 0.0, 0.0), (-0.1, np.sqrt(0.99), 0.0)))
    assert np.isnan(distance_to_ground(ground, 0.0, (SITE - 1.0, 0.0, 0.0), (-1.0, 0.0, 0.0)))
