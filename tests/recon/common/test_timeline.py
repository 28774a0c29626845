import numpy as np
import pytest

import scenarios
from recon.common.timeline import Event, body_at, timeline
from recon.common.uncertain import constant_error
from recon.conditioning.record import known_events

MSL = scenarios.load("msl")
TIME = np.arange(0.0, 300.0, 0.1)
SPEED = {"speed": constant_error("speed", 2.0) + (2505.0 - 10.0 * TIME)}


def test_a_trigger_is_placed_between_nodes_and_delays_follow_it():
    events = timeline(MSL, {}, TIME, {"speed": SPEED["speed"] + 0.3})
    assert {name: event.time for name, event in events.items()} == pytest.approx(
        {"ballast_1": 200.53, "ballast_2": 204.53, "ballast_3": 208.53}
    )
    assert events["ballast_3"].sigma == pytest.approx(0.2)


def test_a_known_time_wins_over_the_trigger():
    assert timeline(MSL, {"ballast_1": Event(190.0, 0.0, "reported")}, TIME, SPEED)["ballast_2"].time == 194.0


def test_a_rising_quantity_triggers_nothing():
    assert timeline(MSL, {}, TIME, {"speed": SPEED["speed"][::-1]}) == {}


def test_mass_and_centre_of_mass_change_at_each_release():
    body = body_at(MSL, timeline(MSL, {}, TIME, SPEED), np.array([100.0, 202.0, 250.0]))
    assert body.mass.value == pytest.approx(np.array([3152.5, 3102.5, 3002.5]) - 0.005 * 3152.5)
    assert body.centre_of_mass[:, 2] == pytest.approx([-0.094, -0.063, 0.0])


def test_reported_events_move_to_the_entrys_clock():
    scenario = scenarios.load("phoenix", {"entry.time_s": 4.9})
    events = known_events(scenario, scenarios.flight_record("phoenix"), None)
    times = {name: event.time for name, event in events.items()}
    assert times == pytest.approx({"touchdown": 441.2, "backshell": 400.0})
