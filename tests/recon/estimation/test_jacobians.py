"""Every Jacobian against central differences, at points drawn all over the planet and the flight."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from recon.common.planet import gravity
from recon.estimation.air import density_at
from recon.estimation.curvature import curve
from recon.estimation.layout import DENSITY, FORCE, MOVED, POINT, PRESSURE, TILT, TURN, VELOCITY, WIND, three
from recon.estimation.measurements import channel
from recon.estimation.measurements.catalogue import observe
from recon.estimation.model import move
from recon.estimation.motion.tangent import gravity_change
from recon.estimation.system import set_up

STEPS = np.array([20.0] * 3 + [1e-3] * 3 + [1e-6] * 3 + [0.0] + [1e-3] * 3 + [1e-6] + [1e-3] * 3 + [1e-6] * 3)
NO_SLOPES, NO_JACOBIAN = np.empty(0), np.empty((0, 0))
shares, seeds = st.floats(0.0, 1.0), st.integers(0, 2**32)


@pytest.fixture(scope="module")
def setups(flight):
    return {name: set_up(flight(name).conditioned) for name in ("pathfinder", "msl")}


def drawn(setup, k, seed):
    """An attitude and a point that suit step k: any place and heading, and a flow within 20 degrees."""
    random, air = np.random.default_rng(seed), setup.air
    attitude, point = Rotation.random(random_state=random), np.zeros(POINT)
    point[:3] = Rotation.random(random_state=random).apply([0.0, 0.0, random.uniform(3.39e6, 3.5e6)])
    speed, point[PRESSURE] = random.uniform(30.0, 6000.0), 100.0
    if air and air.rows.start <= k < air.rows.stop:
        first, row = air.first_pass, k - air.rows.start
        speed = np.sqrt(2.0 * first.dynamic_pressure.value[row] / first.density.value[row])
        point[PRESSURE] = first.pressure.value[row] * random.uniform(0.9, 1.1)
    point[three(VELOCITY)] = attitude.apply([speed, *(speed * random.uniform(-0.25, 0.25, 2))])
    point[three(WIND)], point[DENSITY] = random.normal(0.0, 5.0, 3), random.normal(0.0, 0.03)
    if not setup.strapdown:
        point[three(TILT)], point[three(TURN)] = attitude.apply([1.0, 0.0, 0.0]), random.normal(0.0, 0.05, 3)
        point[FORCE] = random.normal(0.0, 0.01)
    return tuple(attitude.as_quat(scalar_first=True)), point


def check(function, point, jacobian, rounding):
    """Each change over a small step agrees to 0.01 % of itself, or to `rounding`."""
    steps = np.where(np.arange(len(point)) == PRESSURE, 1e-6 * point, STEPS[: len(point)])
    centre, columns = function(point), []
    for step in np.diag(steps):
        above, below = function(point + step), function(point - step)
        bend = np.abs(above + below - 2.0 * centre)
        columns.append((0.5 * (above - below), bend))
    changes, bends = np.moveaxis(np.array(columns), 0, -1)
    allowed = 1e-4 * np.abs(changes).clip(0.0) + np.asarray(rounding)[..., None]
    assume(np.all(bends <= allowed + 2e-4 * np.abs(changes)))  # a table's slope jumps between its cells
    assert np.all(np.abs(jacobian * steps - changes) <= 2.0 * allowed), (
        np.abs(jacobian * steps - changes) / allowed
    )


def check_step(setup, k, seed):
    model, (attitude, point) = setup.system.model, drawn(setup, k, seed)
    jacobian = np.zeros((MOVED, POINT))
    centre = Rotation.from_quat(move(model, k, attitude, point, np.empty(MOVED), jacobian), scalar_first=True)

    def moved(at):
        out = np.empty(MOVED)
        after = Rotation.from_quat(move(model, k, attitude, at, out, NO_JACOBIAN), scalar_first=True)
        out[three(TILT)] += (after * centre.inv()).as_rotvec()
        return out

    check(moved, point, jacobian, [2e-9] * 3 + [5e-11] * 3 + [1e-13] * 3 + [2e-11 * point[PRESSURE]])


@given(shares, seeds)
def test_a_strapdown_step_with_the_air_s_weight(setups, share, seed):
    check_step(setups["msl"], int(share * (len(setups["msl"].nodes.time) - 2)), seed)


@pytest.mark.parametrize("holds", [False, True])
@given(shares, seeds)
def test_a_point_mass_step_under_drag_and_under_rockets(setups, holds, share, seed):
    steps = np.flatnonzero(setups["pathfinder"].system.model.point_mass["holds"] == holds)
    check_step(setups["pathfinder"], steps[int(share * (len(steps) - 1))], seed)


@pytest.mark.parametrize("function", ["PROJECTION", "RADIUS", "CLIMB", "PORT", "SURFACE_PRESSURE"])
@given(shares, seeds)
def test_each_measurement(setups, function, share, seed):
    setup = setups["msl"]
    model, readings = setup.system.model, setup.system.readings
    readings = readings[readings["function"] == getattr(channel, function)]
    reading = readings[int(share * (len(readings) - 1))]
    attitude, point = drawn(setup, reading["node"], seed)
    if function == "SURFACE_PRESSURE":
        point[:3] *= (model.field.site_radius + 1e4) / np.linalg.norm(point[:3])
    slopes = np.zeros(POINT)
    value = observe(model.field, model.air, reading, attitude, point, slopes)
    assert slopes.any()
    rounding = 1e-11 * abs(value) + (1e-9 if function in ("PROJECTION", "RADIUS") else 1e-12)
    check(
        lambda at: observe(model.field, model.air, reading, attitude, at, NO_SLOPES), point, slopes, rounding
    )


@given(shares, seeds)
def test_the_density(setups, share, seed):
    setup = setups["msl"]
    air, rows = setup.system.model.air, setup.air.rows
    k = rows.start + int(share * (rows.stop - rows.start - 1))
    (attitude, point), slopes = drawn(setup, k, seed), np.zeros(POINT)
    density_at(air, k, attitude, point, slopes)
    check(lambda at: np.log(density_at(air, k, attitude, at, NO_SLOPES)), point, slopes, 1e-11)


@given(seeds)
def test_the_gravity_gradient(setups, seed):
    field, position = setups["msl"].conditioned.field, drawn(setups["msl"], 0, seed)[1][:3]
    jacobian = np.column_stack([gravity_change(field, tuple(position), tuple(unit)) for unit in np.eye(3)])
    check(lambda at: np.array(gravity(field, tuple(at))), position, jacobian, 1e-14)


@given(seeds)
def test_a_correction_along_the_curve(setups, seed):
    anchor, turning = drawn(setups["msl"], 0, seed)[1][:3], np.empty((3, 3))
    corrected = anchor + np.random.default_rng(seed).normal(0.0, 1e5, 3)

    def curved(at, jacobian=NO_JACOBIAN):
        curve(tuple(anchor), out := at.copy(), jacobian)
        return out

    radius = np.linalg.norm(curved(corrected, turning))
    assert radius == pytest.approx(corrected @ anchor / np.linalg.norm(anchor), abs=1e-6)
    check(curved, corrected, turning, 1e-4)
