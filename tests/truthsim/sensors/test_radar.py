import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import scenarios
import truthsim
from truthsim.common.draws import Draws
from truthsim.sensors import measure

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


def test_scale_factor_is_one_gain_on_a_nadir_radar_s_range_and_rate(radar, assert_normal):
    true, scaled = radar(rate_hz=0.2)().data, radar(rate_hz=0.2, scale_factor=0.01)
    gains = np.array([[scaled(seed).data[name] / true[name] for name in true] for seed in range(200)])
    assert np.ptp(gains, axis=(1, 2)).max() < 1e-12
    assert_normal(gains[:, 0, 0] - 1.0, 0.01)


BEAMS = np.array([[2.0, 0.0, 0.0], [0.8, 0.6, 0.0], [0.6, 0.0, -0.8], [-1.0, 0.0, 0.0]])
ARM = [0.5, -1.0, 2.0]


@pytest.fixture(scope="module")
def swinging():
    """Phoenix over a smooth sphere, with a misaligned antenna on a lever arm."""
    sheet = RADAR | {"beams": BEAMS, "position_m": ARM, "misalignment_rad": 0.02, "max_incidence_deg": 55.0}
    keys = {"sensors": False, "sensors.radar": sheet, "terrain": False, "simulation.output_hz": 100.0}
    truth, record = truthsim.simulate(scenarios.load("phoenix", keys), seed=3)
    stream = record.streams["radar"]
    attitude = Rotation.from_quat(truth.quaternion.values, scalar_first=True)
    antenna = truth.position + attitude.apply(ARM)
    rows = np.searchsorted(truth.time, stream.time - 1e-9)
    mounted = Rotation.from_rotvec(truth.drawn_sensor_radar_misalignment.values).apply(BEAMS)
    beams = np.stack([attitude[rows].apply(beam / np.linalg.norm(beam)) for beam in mounted], axis=1)
    return stream, antenna.values[rows], antenna.differentiate("time").values[rows], beams


def test_slant_range_to_a_sphere_is_the_root_of_a_quadratic_and_nan_far_from_nadir(swinging):
    stream, antenna, _, beams = swinging
    radius, along = np.linalg.norm(antenna, axis=1)[:, None], -np.einsum("ki,kbi->kb", antenna, beams)
    expected = along - np.sqrt(np.abs(along**2 - radius**2 + 3376340.0**2))
    expected[(along / radius < np.cos(np.radians(55.0))) | (radius < 3376340.0)] = np.nan
    np.testing.assert_allclose(stream.data["range"], expected, rtol=0.0, atol=1e-4)
    seen = np.isfinite(expected).mean(axis=0)
    assert seen[0] > 0.98 > seen[2] > 0.02 > seen[3]


def test_range_rate_is_the_antenna_s_speed_away_from_the_ground_along_the_beam(swinging):
    stream, _, velocity, beams = swinging
    expected = np.where(np.isnan(stream.data["range"]), np.nan, -np.einsum("ki,kbi->kb", velocity, beams))
    np.testing.assert_allclose(stream.data["range_rate"], expected, rtol=0.0, atol=5e-3)
    assert expected[0, 0] < -30.0


def test_each_beam_has_its_own_biases_and_the_antenna_one_rotation(mission_flight, assert_normal):
    bare, flight = mission_flight("phoenix")
    sheet = RADAR | {"rate_hz": 0.1, "beams": BEAMS[:2], "max_incidence_deg": 85.0}
    true, biased, skewed = (
        scenarios.load(bare, {"sensors.unit": sheet | errors})
        for errors in ({}, {"bias_m": 0.5, "rate_bias_m_s": 0.2}, {"misalignment_rad": 0.01})
    )
    exact = measure(true, flight, Draws(0))["unit"].data
    runs = [measure(biased, flight, Draws(seed))["unit"].data for seed in range(200)]
    for quantity, sigma in (("range", 0.5), ("range_rate", 0.2)):
        errors = np.array([run[quantity][0] - exact[quantity][0] for run in runs])
        assert_normal(errors, sigma)
        assert_normal(np.diff(errors), sigma * np.sqrt(2.0))
    draws = [Draws(seed) for seed in range(100)]
    for own in draws:
        measure(skewed, flight, own)
    assert_normal([own.kept["sensor_unit_misalignment"][0] for own in draws], 0.01)


@pytest.mark.parametrize(("count", "shape"), [(1, ()), (2, (2,))])
@pytest.mark.parametrize("lock_height", [2400.0, 1e-9])
def test_one_beam_gives_plain_series_and_several_give_columns(radar, count, shape, lock_height):
    stream = radar(beams=BEAMS[:count], lock_height_m=lock_height)()
    assert stream.data["range"].shape == stream.data["range_rate"].shape == (len(stream.time), *shape)


def test_msl_s_six_beams_see_the_ground_and_come_back_from_tables_and_netcdf(tmp_path):
    _, record = truthsim.simulate(scenarios.load("msl_beams", {"sensors.imu.rate_hz": 4.0}), seed=1)
    radar = record.streams["radar"]
    seen = np.isfinite(radar.data["range"]).mean(axis=0)
    assert seen[:4].min() > 0.9
    assert 0.5 < seen[4:].min() < 1.0
    record.save(tmp_path / "record.nc")
    for path in (tmp_path / "record.nc", scenarios.export_record(record, tmp_path)):
        np.testing.assert_equal(dict(scenarios.read_record(path).streams["radar"].data), radar.data)
    assert "radar_range_6 [m],radar_range_rate_1 [m/s]" in (tmp_path / "radar.csv").read_text()
