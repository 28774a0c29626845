import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scenarios
import truthsim
from validation.campaign.plan import Plan
from validation.studies.budget import _flown
from validation.studies.sources import sources_of

THREE_SOURCES = """
extends = "pathfinder"
simulation.disperse = ["entry", "aerodynamics"]
entry.alpha_deg = 0.0
entry.delivery = false
entry.sigma = { radius_km = 0.1, latitude_deg = 0, longitude_deg = 0, speed_m_s = 0, flight_path_deg = 0, azimuth_deg = 0, attitude_deg = 0, time_s = 0 }
aerodynamics.sigma = { axial_uniform = 0.02, axial_hypersonic = 0, axial_supersonic = 0, axial_rarefied = 0, normal = 0, moment = 0 }
reconstruction = { layers = "level", assumed_alpha_deg = 0.0 }
sensors = { imu.perfect = true, radar = false, doppler = false, weather = false, fix.vertical_m = 0 }
"""  # noqa: E501


@pytest.mark.parametrize("mission", scenarios.names())
def test_with_every_source_off_the_seed_changes_no_measurement(mission):
    scenario = scenarios.load(
        mission,
        {
            "atmosphere": {"pressure_sigma": 0, "temperature_sigma_k": 0, "tide_k": 0, "wave_k": 0},
            "entry.delivery": False,
        },
    )
    clean = _flown(scenario, sources_of(scenario))
    first, second = (truthsim.simulate(clean, seed)[1].streams for seed in (1, 2))
    for name, stream in first.items():
        for quantity, values in stream.data.items():
            np.testing.assert_array_equal(values, second[name].data[quantity], err_msg=f"{name} {quantity}")


def test_noise_that_is_stated_in_counts_is_flown_with_its_converter():
    scenario = scenarios.load("pathfinder")
    others = [own for own in sources_of(scenario) if own.name != "imu accelerometer: noise and digitisation"]
    record = truthsim.simulate(_flown(scenario, others), 1)[1].streams["imu"]
    sheet = scenario.sensors["imu"].accelerometer
    step = 2.0 * sheet.ranges_m_s2[0] / 2**sheet.bits
    coasting = record.data["acceleration"][record.time < record.time[0] + 10.0, 1]
    assert np.std(coasting) == pytest.approx(step * np.hypot(sheet.noise_counts, 12**-0.5), rel=0.2)


def test_each_source_gets_what_theory_gives_it(edlrecon, tmp_path):
    (path := tmp_path / "three.toml").write_text(THREE_SOURCES)
    outcome = edlrecon("study budget {0} --method drag --runs 2 --workers 1 --out {1}", path, tmp_path)
    assert outcome.code == 0
    scenario = scenarios.load(path)
    truths = [truthsim.simulate(scenario, Plan.of(scenario, 0, "drag").seed_of(run))[0] for run in range(2)]
    radius, axial = (
        np.mean([float(truth[name]) ** 2 for truth in truths]) ** 0.5
        for name in ("drawn_entry_radius", "drawn_aerodynamics_axial_uniform")
    )
    curves = xr.load_dataset(tmp_path / "curves.nc")
    at = curves.sel(altitude=60e3)
    assert at.position.sel(source="entry state") == pytest.approx(1e3 * radius, rel=0.02)
    assert at.density.sel(source="aerodynamics") == pytest.approx(100.0 * axial, rel=0.05)
    assert at.temperature.sel(source="aerodynamics") < 0.05  # a uniform error in C_A cancels
    assert at.position.sel(source="fix: horizontal error") == 0.0  # `drag` does not use the fix

    top = curves.temperature.sel(source="top boundary").dropna("altitude")
    assert top[-1] > 0.1 > 100.0 * top.sel(altitude=40e3)
    table = pd.read_csv(tmp_path / "table.csv", comment="#", index_col="source")
    assert table.density_share.drop("all together").sum() == pytest.approx(100.0, abs=0.01)
    assert table.position_share["all together"] == pytest.approx(100.0, abs=10.0)
    assert "comes most from entry state" in outcome.out


@pytest.mark.parametrize(
    ("key", "row"),
    [
        ("entry.sigma.time_s", "entry time"),
        ("segments.parachute.canopy.wrist_rate_deg_s", "wrist mode"),
        ("sensors.imu.clock_rate", "imu: clock"),
        ("sensors.meads.clock_offset_s", "meads: clock"),
        ("sensors.fix.clock_offset_s", "fix: clock"),
        ("sensors.radar.scale_factor", "radar: scale factor"),
        ("sensors.radar.misalignment_rad", "radar: misalignment"),
    ],
)
def test_an_error_is_switched_off_by_its_own_row_and_no_other(key, row):
    sources = sources_of(scenarios.load("msl_beams", {key: 0.001}))
    assert [source.name for source in sources if key in source.off] == [row]
