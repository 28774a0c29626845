import numpy as np
import pytest

import scenarios
import truthsim

RADAR = {"kind": "radar", "rate_hz": 10.0, "lock_height_m": 2400.0}


@pytest.fixture(scope="module")
def radar(mission_flight, reader):
    return lambda **sheet: reader(*mission_flight("phoenix"), RADAR | sheet)


def test_radar_reads_height_above_the_terrain_and_vertical_speed_below_its_lock_height():
    hilly = {"sensors": False, "sensors.radar": RADAR, "terrain.slope_deg": 5.0}
    truth, record = truthsim.simulate(scenarios.load("phoenix", hilly), seed=2)
    stream = record.streams["radar"]
    seen = truth.sel(time=stream.time, method="nearest")
    assert stream.data["range"] == pytest.approx(seen.height.values, abs=1e-6)
    assert np.ptp(seen.altitude.values - stream.data["range"]) > 1.0
    climb = truth.radius.differentiate("time").sel(time=seen.time)
    assert stream.data["range_rate"] == pytest.approx(climb.values, abs=0.05)
    assert 2400.0 - 7.0 < stream.data["range"][0] <= 2400.0


def test_radar_is_blind_until_its_segment(radar, mission_flight):
    first = radar(lock_height_m=50e3, from_segment="heat_shield")().time[0]
    assert 0.0 <= first - mission_flight("phoenix")[1].events["heat_shield"] < 0.1


def test_radar_whose_segment_never_starts_reads_nothing(bare):
    covered = {"segments.cover.start_mach": 0.01, "sensors.radar": RADAR | {"from_segment": "cover"}}
    assert truthsim.simulate(bare(covered))[1].streams["radar"].time.size == 0


def test_noise_and_bias_have_their_sigmas(radar, assert_normal):
    late = {"from_segment": "backshell"}
    true, noisy = radar(**late)().data, radar(**late, noise_m=0.3, rate_noise_m_s=1.0)().data
    biased = radar(**late, bias_m=0.5, rate_bias_m_s=0.2)
    runs = [biased(seed).data for seed in range(300)]
    for quantity, noise, bias in (("range", 0.3, 0.5), ("range_rate", 1.0, 0.2)):
        assert_normal(noisy[quantity] - true[quantity], noise)
        errors = np.array([run[quantity] - true[quantity] for run in runs])
        assert np.ptp(errors, axis=1).max() < 1e-9
        assert_normal(errors[:, 0], bias)


def test_dropouts_have_their_share_and_mean_length(radar):
    time = radar(rate_hz=1000.0, dropout_fraction=0.2, dropout_s=0.005)().time
    missing = np.round(1000.0 * np.diff(time)) - 1.0
    assert missing.sum() / (missing.sum() + len(time)) == pytest.approx(0.2, abs=0.02)
    assert missing[missing > 0].mean() == pytest.approx(5.0, rel=0.07)
