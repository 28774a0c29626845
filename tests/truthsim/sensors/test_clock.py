import numpy as np
import pytest

import scenarios
from truthsim.common.draws import Draws
from truthsim.sensors import measure

CLOCK = {"clock_offset_s": 0.05, "clock_rate": 1e-4}


@pytest.mark.parametrize(
    ("mission", "sensor"),
    [("msl", "imu"), ("msl", "radar"), ("msl", "meads"), ("msl", "fix"), ("pathfinder", "doppler")],
)
def test_clock_moves_one_sensor_s_tags_about_the_entry_and_no_value(mission_flight, mission, sensor):
    exact = {"entry.time_s": 1000.0, f"sensors.{sensor}": dict.fromkeys(CLOCK, 0.0)}
    scenario, flight = scenarios.load(mission, exact), mission_flight(mission)[1]
    true, draws = measure(scenario, flight, Draws(1)), Draws(1)
    found = measure(scenarios.load(scenario, {f"sensors.{sensor}": CLOCK}), flight, draws)
    offset, rate = (draws.kept[f"sensor_{sensor}_clock_{name}"][0] for name in ("offset", "rate"))
    assert offset * rate != 0.0
    for name, stream in true.items():
        error = (offset + rate * (stream.time - 1000.0)) * (name == sensor)
        assert found[name].time - stream.time == pytest.approx(error, abs=1e-12)
        np.testing.assert_equal(found[name].data, stream.data)


def test_offset_and_rate_have_their_sigmas_and_a_perfect_sensor_has_neither(
    mission_flight, reader, assert_normal
):
    sheet = {"kind": "doppler", "rate_hz": 0.01, "latitude_deg": 20.0, "longitude_deg": 330.0} | CLOCK
    read = reader(*mission_flight("pathfinder"), sheet)
    at_entry, later = np.transpose([read(seed).time[:2] for seed in range(400)])
    assert_normal(at_entry, 0.05)
    assert_normal((later - at_entry) / 100.0 - 1.0, 1e-4)
    assert list(reader(*mission_flight("pathfinder"), sheet | {"perfect": True})().time[:2]) == [0.0, 100.0]
