"""Segments: what starts them, and what they change."""

import numpy as np
import pytest

import scenarios
import truthsim
from truthsim.common.state import DELTA_VELOCITY, MASS, POSITION, VELOCITY, three

COARSE = {"simulation.step_s": 0.05, "simulation.output_hz": 2.0}


def at_event(truth, name):
    return truth.sel(time=float(truth.event_time.sel(event=name)))


@pytest.mark.parametrize(
    ("key", "variable", "level"),
    [
        ("start_time_s", "time", 123.4567),
        ("start_delay_s", "time", 98.7654),
        ("start_dynamic_pressure_pa", "dynamic_pressure", 600.0),
        ("start_deceleration_m_s2", "deceleration", 12.0),
        ("start_mach", "mach", 2.5),
        ("start_speed_m_s", "speed", 777.0),
        ("start_height_m", "height", 3210.0),
    ],
)
def test_every_kind_of_trigger_is_located_inside_the_step(bare, key, variable, level):
    hilly = {"simulation.disperse": ["terrain"], "terrain.slope_deg": 5.0}
    truth, _ = truthsim.simulate(bare(COARSE | hilly | {f"segments.marker.{key}": level}))
    event = at_event(truth, "marker")
    assert float(event[variable]) == pytest.approx(level, rel=1e-8)
    assert float(event.time) > float(truth.deceleration.idxmax())
    assert float(at_event(truth, "touchdown").height) == pytest.approx(0.0, abs=1e-6)


def test_segment_starts_at_the_first_of_its_conditions(bare, flown):
    by_mach = flown(bare(COARSE | {"segments.marker.start_mach": 2.0})).events["marker"]
    for time in (by_mach - 5.0, by_mach + 5.0):
        both = {"segments.marker": {"start_mach": 2.0, "start_time_s": time}}
        assert flown(bare(COARSE | both)).events["marker"] == pytest.approx(min(time, by_mach))


def test_wobble_on_the_way_up_does_not_fire_a_deceleration_trigger(bare):
    """A capsule that swings widely has a dip in its axial force twice a cycle, even while that rises."""
    wobbling = {"entry.alpha_deg": 40.0, "entry.spin_rpm": 0.0}
    force = truthsim.simulate(bare(wobbling))[0].deceleration
    rising = force.values[: np.argmax(force.values)]
    depth = np.where(rising > 5.0, 1.0 - rising / np.maximum.accumulate(rising), 0.0)
    assert depth.max() > 0.02
    level = rising[depth.argmax()] * 1.01
    truth, _ = truthsim.simulate(bare(wobbling | {"segments.marker.start_deceleration_m_s2": level}))
    assert float(at_event(truth, "marker").time) > float(force.idxmax())


def test_any_number_of_segments_fly_in_turn_and_drop_their_mass(orbiter, flown):
    parts = {f"part_{n}": {"start_delay_s": 0.123, "mass_drop_kg": 2.0, "kick_m_s": 0.1} for n in range(60)}
    flight = flown(orbiter(10.0, {"segments": parts}))
    assert list(flight.events.values()) == pytest.approx(0.123 * np.arange(61))
    assert flight.nodes.state[-1, MASS] == pytest.approx(585.3 - 120.0)


def test_segment_whose_condition_never_comes_is_left_out(bare, flown):
    flight = flown(bare(COARSE | {"segments.marker.start_mach": 0.01}))
    assert list(flight.events) == ["entry", "touchdown"]


@pytest.mark.parametrize("following", [{}, {"segments.next.start_delay_s": 0.03}])
def test_mortar_adds_its_whole_kick_along_the_body_axis(orbiter, flown, following):
    quiet = {"entry.alpha_deg": 0.0, "entry.frame": "planet", "planet.rotation_rad_s": 0.0}
    mortar = {"segments.mortar": {"start_time_s": 0.503, "kick_m_s": 0.55}}
    before = flown(orbiter(1.0, quiet)).nodes.state
    after = flown(orbiter(1.0, quiet | mortar | following)).nodes.state
    forward = before[0, three(VELOCITY)] / 3700.0
    assert (after[-1] - before[-1])[three(VELOCITY)] == pytest.approx(0.55 * forward, abs=1e-5)


def test_retro_burn_obeys_the_rocket_equation(orbiter, flown):
    engine = {"kind": "retro", "thrust_n": 15000.0, "exhaust_speed_m_s": 2500.0}
    burn = {"burn": {"start_time_s": 1.0, "engine": engine}, "coast": {"start_delay_s": 20.0}}
    end = flown(orbiter(30.0, {"segments": burn})).nodes.state[-1]
    left = 585.3 - 20.0 * 15000.0 / 2500.0
    assert end[MASS] == pytest.approx(left)
    assert end[three(DELTA_VELOCITY)] == pytest.approx([-2500.0 * np.log(585.3 / left), 0.0, 0.0])


def test_coast_before_entry_arrives_at_the_entry_state(bare, flown):
    short = {"simulation.max_duration_s": 5.0}
    early, direct = flown(bare(short | {"simulation.start_s": -30.0})), flown(bare(short))
    assert early.start == -30.0
    assert early.nodes.state[-1] == pytest.approx(direct.nodes.state[-1], rel=1e-12)
    states, _ = early.at(np.linspace(-30.0, 0.0, 301))
    travelled = np.trapezoid(states[:, three(VELOCITY)], dx=0.1, axis=0)
    assert (states[-1] - states[0])[three(POSITION)] == pytest.approx(travelled, abs=1e-3)


def test_engine_that_burns_the_whole_vehicle_is_an_error_that_names_its_segment(orbiter, flown):
    burn = {"start_time_s": 1.0, "engine": {"kind": "retro", "thrust_n": 1e6, "exhaust_speed_m_s": 100.0}}
    with pytest.raises(truthsim.FlightError, match="after 'burn'"):
        flown(orbiter(10.0, {"segments.burn": burn}))


def test_flight_that_skips_out_is_an_error_that_says_what_to_change():
    shallow = {"entry.flight_path_deg": -3.0, "simulation.max_duration_s": 300.0}
    with pytest.raises(truthsim.FlightError, match="Steepen the entry"):
        truthsim.simulate(scenarios.load("pathfinder", shallow))
