import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import scenarios
from truthsim.common.state import POSITION, RATE, VELOCITY, three
from truthsim.trajectory.integrator import SHORTEST_STEP, interpolate, step_ends

STEPS = (0.1, 0.05, 0.025)


def test_halving_the_step_cuts_a_spinning_top_s_error_sixteenfold(orbiter, flown):
    """The transverse rate of a symmetric top turns at (I_x / I_y - 1) times its spin."""
    exact = 0.5 * np.exp(1j * (330.0 / 240.0 - 1.0) * 3.0 * 20.0)
    errors = []
    for step in STEPS:
        flight = flown(orbiter(20.0, {"simulation.step_s": step}), rate=(3.0, 0.5, 0.0))
        errors.append(abs(complex(*flight.nodes.state[-1, RATE + 1 : RATE + 3]) - exact))
    orders = -np.diff(np.log2(errors))
    print(f"\norder on a spinning top: {orders.round(3)}")
    assert orders == pytest.approx([4.0, 4.0], abs=0.05)


def test_halving_the_step_shows_fourth_order_through_a_drag_pulse(bare, flown, tmp_path):
    """Isothermal air and a constant drag coefficient, since a table's breakpoints would cap the order."""
    table = tmp_path / "isothermal.csv"
    table.write_text("altitude [km],temperature [K]\n0,150\n200,150\n")
    smooth = {
        "atmosphere.table": table,
        "planet": {"composition_altitude_km": [0.0], "molar_mass_g_mol": [43.49]},
        "entry.flight_path_deg": -45.0,
        "segments.ball": {"start_time_s": 0.0, "drag_coefficient": 1.7},
        "simulation.max_duration_s": 22.0,
    }
    ends = [flown(bare(smooth | {"simulation.step_s": s})).nodes.state[-1, three(VELOCITY)] for s in STEPS]
    coarse, fine = np.linalg.norm(np.diff(ends, axis=0), axis=1)
    print(f"\norder through a drag pulse: {np.log2(coarse / fine):.3f}")
    assert np.log2(coarse / fine) == pytest.approx(4.0, abs=0.1)


@pytest.mark.parametrize(
    ("name", "metres"), [("pathfinder", 0.01), ("phoenix", 0.5), ("mer", 0.01), ("msl", 0.5)]
)
def test_halving_the_default_step_hardly_moves_the_parachute(mission_flight, flown, name, metres):
    """MSL's thrusters saturate inside steps, and each such corner costs the integrator its order.

    Phoenix's swings pass corners of its table, and its static instabilities amplify what that leaves.
    """
    scenario, flight = mission_flight(name)
    finer = flown(scenarios.load(scenario, {"simulation.step_s": scenario.simulation.step_s / 2.0}))
    time = np.array([flight.events["parachute"]])
    miss = (flight.at(time)[0] - finer.at(time)[0])[0]
    print(f"\n{name}: half the step moves the parachute {np.linalg.norm(miss[three(POSITION)]):.1g} m")
    assert np.linalg.norm(miss[three(POSITION)]) < metres
    assert finer.events["parachute"] == pytest.approx(time[0], abs=1e-3)


@settings(derandomize=True, deadline=None)
@given(st.floats(0.0, 9.0), st.floats(0.01, 9.0), st.lists(st.floats(0.0, 20.0), max_size=10))
def test_steps_reach_the_stop_through_every_corner_and_none_is_too_long(start, length, breakpoints):
    stop = start + length
    times = np.append(start, step_ends(start, stop, 0.1, breakpoints))
    assert times[-1] == stop
    assert np.diff(times).min() > 0.0
    assert np.diff(times).max() < 0.1 + 3.0 * SHORTEST_STEP
    for corner in np.clip(breakpoints, start, stop):
        assert np.abs(times - corner).min() < 3.0 * SHORTEST_STEP


def test_interpolation_between_steps_is_exact_for_a_cubic():
    cubic, nodes = np.polynomial.Polynomial([1.0, -2.0, 0.5, 0.3]), np.array([0.0, 0.7, 0.7, 2.0, 3.0])
    time = np.linspace(0.0, 3.0, 31)
    values, rates = interpolate(nodes, cubic(nodes)[:, None], cubic.deriv()(nodes)[:, None], time)
    assert values[:, 0] == pytest.approx(cubic(time))
    assert rates[:, 0] == pytest.approx(cubic.deriv()(time))
