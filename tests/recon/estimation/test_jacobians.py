"""Every Jacobian against central differences, at points drawn all over the planet and the flight."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from recon.common.planet import gravity
from recon.estimation.assembly.problem import assemble
from recon.estimation.dynamics.atmosphere import density_at
from recon.estimation.dynamics.model import propagate_step
from recon.estimation.dynamics.variational import gravity_gradient_times
from recon.estimation.sensors.catalogue import FUNCTIONS
from recon.estimation.sensors.common.linear import linearised, linearised_constants
from recon.estimation.sensors.radar import predict_height
from recon.estimation.sensors.radar_beams import predict_slant_range
from recon.estimation.solvers.curvature import to_cartesian
from recon.estimation.solvers.model import OWN
from recon.estimation.state.layout import (
    ATTITUDE,
    DELTA_ANGLE,
    DELTA_V,
    DENSITY,
    PHYSICAL,
    PRESSURE,
    PROPAGATED,
    VELOCITY,
    WIND,
    three,
)

STEPS = np.repeat([20.0, 1e-3, 1e-6, 0.0, 1e-3, 1e-6, 1e-2, 1e-3, 1e-3, 1e-6], [3, 3, 3, 1, 3, 1, 3, 1, 3, 3])
NO_ROW, NO_JACOBIAN = np.empty(0), np.empty((0, 0))
shares, seeds = st.floats(0.0, 1.0), st.integers(0, 2**32)


@pytest.fixture(scope="module")
def problems(flight):
    """The Jacobians leave out the gradient of the harmonics beyond J2, a part in 500 of the whole."""
    cases = {
        name: flight(name).believing({"planet.j2": 1.956607e-3})
        for name in ("msl", "pathfinder", "msl_beams")
    }
    cases["at rest"] = flight("drop_test", {"entry.at_rest": True}).believing({"planet.j2": 1.082627e-3})
    return {name: assemble(case.conditioned) for name, case in cases.items()}


def drawn(problem, k, seed):
    """An attitude and a point that suit step k: any place and heading, and a flow within 20 degrees."""
    random, air = np.random.default_rng(seed), problem.setup.air
    attitude, point = Rotation.random(random_state=random), np.zeros(PHYSICAL)
    point[:3] = Rotation.random(random_state=random).apply([0.0, 0.0, random.uniform(3.39e6, 3.5e6)])
    speed, point[PRESSURE] = random.uniform(30.0, 6000.0), 100.0
    if air and air.rows.start <= k < air.rows.stop:
        first, row = air.first_pass, k - air.rows.start
        speed = np.sqrt(2.0 * first.dynamic_pressure.value[row] / first.density.value[row])
        point[PRESSURE] = first.pressure.value[row] * random.uniform(0.9, 1.1)
    point[three(VELOCITY)] = attitude.apply([speed, *(speed * random.uniform(-0.25, 0.25, 2))])
    point[three(WIND)], point[DENSITY] = random.normal(0.0, 5.0, 3), random.normal(0.0, 0.03)
    if not problem.setup.strapdown:
        point[three(ATTITUDE)], point[three(DELTA_ANGLE)] = (
            attitude.apply([1.0, 0.0, 0.0]),
            random.normal(0.0, 0.05, 3),
        )
        point[DELTA_V] = random.normal(0.0, 0.01)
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
    assume(np.all(bends <= allowed + 2e-4 * np.abs(changes)))  # a table's gradient jumps between its cells
    assert np.all(np.abs(jacobian * steps - changes) <= 2.0 * allowed), (
        np.abs(jacobian * steps - changes) / allowed
    )


def check_step(problem, k, seed):
    model, (attitude, point) = problem.model.dynamics, drawn(problem, k, seed)
    jacobian = np.zeros((PROPAGATED, PHYSICAL))
    centre = Rotation.from_quat(
        propagate_step(model, k, attitude, point, np.empty(PROPAGATED), jacobian), scalar_first=True
    )

    def propagated(at):
        out = np.empty(PROPAGATED)
        after = Rotation.from_quat(
            propagate_step(model, k, attitude, at, out, NO_JACOBIAN), scalar_first=True
        )
        out[three(ATTITUDE)] += (after * centre.inv()).as_rotvec()
        return out

    check(propagated, point, jacobian, [2e-9] * 3 + [5e-11] * 3 + [1e-13] * 3 + [2e-11 * point[PRESSURE]])


@given(shares, seeds)
def test_a_strapdown_step_with_the_hydrostatic_pressure(problems, share, seed):
    check_step(problems["msl"], int(share * (len(problems["msl"].setup.epochs.time) - 2)), seed)


@pytest.mark.parametrize("retro", [False, True])
@given(shares, seeds)
def test_a_point_mass_step_under_drag_and_under_rockets(problems, retro, share, seed):
    steps = np.flatnonzero(problems["pathfinder"].model.dynamics.point_mass["fixed_direction"] == retro)
    check_step(problems["pathfinder"], steps[int(share * (len(steps) - 1))], seed)


@pytest.mark.parametrize("function", [each for each in FUNCTIONS if each is not linearised])
@given(shares, seeds)
def test_each_measurement_function(problems, function, share, seed):
    """A new sensor's function is tested here once one of the `problems` has that sensor."""
    number = FUNCTIONS.index(function)
    problem = next(each for each in problems.values() if number in each.model.measurements.rows["function"])
    dynamics, table = problem.model.dynamics, problem.model.measurements
    rows = table.rows[table.rows["function"] == number]
    row = rows[int(share * (len(rows) - 1))]
    arguments = table.arguments["constant"][slice(*row["arguments"])].copy()
    if function in (predict_height, predict_slant_range):  # a map's slope
        arguments[-3:] = np.random.default_rng(seed).normal(0.0, 1e-3, 3)
    attitude, point = drawn(problem, row["epoch"], seed)
    point[:3] *= (dynamics.field.site_radius + 1e4) / np.linalg.norm(point[:3])
    jacobian = np.zeros(PHYSICAL + len(arguments))
    value = function(dynamics, row["epoch"], attitude, point, arguments, jacobian)
    assert jacobian.any()
    rounding = 1e-11 * abs(value) + 1e-12 + 1e-9 * np.abs(jacobian[:3]).max()
    check(
        lambda at: function(dynamics, row["epoch"], attitude, at, arguments, NO_ROW),
        point,
        jacobian[:PHYSICAL],
        rounding,
    )
    for place in np.unique(table.terms["place"][slice(*row["terms"])]) - OWN:
        if place >= 0:
            step = 1e-5 * np.eye(len(arguments))[place]
            above, below = (
                function(dynamics, row["epoch"], attitude, point, arguments + side, NO_ROW)
                for side in (step, -step)
            )
            assert 0.5 * (above - below) == pytest.approx(1e-5 * jacobian[PHYSICAL + place], 1e-4, rounding)


@given(seeds)
def test_a_linearised_measurement_at_its_reference(problems, seed):
    dynamics, (attitude, point) = problems["msl"].model.dynamics, drawn(problems["msl"], 0, seed)
    given_jacobian, jacobian = np.random.default_rng(seed).normal(size=(1, 9)), np.zeros(PHYSICAL)
    arguments = linearised_constants(given_jacobian, [7.0], point[None, :6], [attitude])[0]
    assert linearised(dynamics, 0, attitude, point, arguments, jacobian) == pytest.approx(7.0)
    check(lambda at: linearised(dynamics, 0, attitude, at, arguments, NO_ROW), point, jacobian, 1e-9)


@given(shares, seeds)
def test_the_density(problems, share, seed):
    problem = problems["msl"]
    air, rows = problem.model.dynamics.air, problem.setup.air.rows
    k = rows.start + int(share * (rows.stop - rows.start - 1))
    (attitude, point), jacobian = drawn(problem, k, seed), np.zeros(PHYSICAL)
    density_at(air, k, attitude, point, jacobian)
    check(lambda at: np.log(density_at(air, k, attitude, at, NO_ROW)), point, jacobian, 1e-11)


@given(seeds)
def test_the_gravity_gradient(problems, seed):
    field, position = problems["msl"].setup.conditioned.field, drawn(problems["msl"], 0, seed)[1][:3]
    jacobian = np.column_stack(
        [gravity_gradient_times(field, tuple(position), tuple(unit)) for unit in np.eye(3)]
    )
    check(lambda at: np.array(gravity(field, tuple(at))), position, jacobian, 1e-14)


@given(seeds)
def test_a_correction_along_the_curve(problems, seed):
    anchor, transform = drawn(problems["msl"], 0, seed)[1][:3], np.empty((3, 3))
    corrected = anchor + np.random.default_rng(seed).normal(0.0, 1e5, 3)

    def curved(at, jacobian=NO_JACOBIAN):
        to_cartesian(tuple(anchor), out := at.copy(), jacobian)
        return out

    radius = np.linalg.norm(curved(corrected, transform))
    assert radius == pytest.approx(corrected @ anchor / np.linalg.norm(anchor), abs=1e-6)
    check(curved, corrected, transform, 1e-4)
