import numpy as np
import pytest

from truthsim.common.state import POSITION, three

DOPPLER = {"kind": "doppler", "rate_hz": 10.0, "latitude_deg": 30.0, "longitude_deg": 0.0}


def test_doppler_is_the_rate_at_which_the_range_to_a_distant_receiver_grows(mission_flight, reader):
    scenario, flight = mission_flight("pathfinder")
    stream = reader(scenario, flight, DOPPLER)()
    before, after = (flight.at(stream.time[1:-1] + step)[0][:, three(POSITION)] for step in (-1e-3, 1e-3))
    closing = (after - before) @ [np.sqrt(0.75), 0.0, 0.5] / 2e-3
    assert stream.data["doppler"][1:-1] == pytest.approx(-closing, abs=1e-3)


def test_signal_is_lost_when_the_receiver_sets_below_the_limb(orbiter, flown, reader):
    round_planet = {"planet.j2": 0.0, "entry.latitude_deg": 0.0, "entry.longitude_deg": 0.0}
    speed = float(np.sqrt(4.28283748574e13 / 3522.2e3))
    circular = {"entry.speed_m_s": speed, "entry.flight_path_deg": -1e-9, "simulation.step_s": 0.1}
    scenario = orbiter(3000.0, round_planet | circular)
    last = reader(scenario, flown(scenario), DOPPLER | {"latitude_deg": 0.0})().time[-1]
    assert last == pytest.approx((np.pi - np.arcsin(3389.715 / 3522.2)) * 3522.2e3 / speed, abs=0.1)


def test_noise_bias_and_drift_have_their_sigmas(orbiter, flown, reader, assert_normal):
    scenario = orbiter(60.0)
    flight = flown(scenario)
    true = reader(scenario, flight, DOPPLER)()
    noisy = reader(scenario, flight, DOPPLER | {"noise_m_s": 0.5})()
    assert_normal(noisy.data["doppler"] - true.data["doppler"], 0.5)
    read = reader(scenario, flight, DOPPLER | {"bias_m_s": 2.0, "drift_m_s2": 0.005})
    errors = [read(seed).data["doppler"] - true.data["doppler"] for seed in range(400)]
    drift, bias = np.polyfit(true.time, np.transpose(errors), 1)
    assert_normal(bias, 2.0)
    assert_normal(drift, 0.005)
