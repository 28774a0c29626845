import numpy as np
import pytest

from scenarios import flight_profile, flight_record
from scenarios.common.constants import GAS_CONSTANT, STANDARD_GRAVITY


def test_pathfinder_s_record_is_6430_axial_samples_at_1_and_then_32_hz():
    imu = flight_record("pathfinder").streams["imu"]
    assert len(imu.time) == 6430
    assert imu.time[[0, -1]] == pytest.approx([-38.8, 171.8], abs=0.05)
    assert np.diff(imu.time)[[0, -1]] == pytest.approx([1.0, 1.0 / 32.0], rel=0.02)
    assert np.isnan(imu.data["acceleration"][:, 1:]).all()


def test_pathfinder_s_record_has_its_zero_offset_its_peak_and_the_mortar_s_dip():
    imu = flight_record("pathfinder").streams["imu"]
    drag, late = -imu.data["acceleration"][:, 0], imu.time > 165.0
    assert drag[imu.time < -25.0].mean() == pytest.approx(-2.6e-5, abs=0.6e-5)
    assert drag.max() / STANDARD_GRAVITY == pytest.approx(15.8, abs=0.15)
    assert imu.time[late][drag[late].argmin()] == pytest.approx(171.4, abs=0.15)


def test_pathfinder_has_49_filled_samples_after_three_gain_switches():
    imu = flight_record("pathfinder").streams["imu"]
    assert imu.data["filled"].sum() == 49
    assert imu.time[1:][np.diff(imu.data["filled"]) > 0] == pytest.approx([5.7, 27.1, 44.1], abs=0.1)


def test_phoenix_s_record_is_97_rows_with_sigmas_and_attitude():
    record = flight_record("phoenix")
    imu = record.streams["imu"]
    assert len(imu.time) == 97
    assert np.median(np.diff(imu.time)) == 5.0
    assert -imu.data["acceleration"][:, 0].min() / STANDARD_GRAVITY == pytest.approx(8.5, abs=0.1)
    assert imu.data["acceleration_sigma"].shape == (97, 3)
    np.testing.assert_allclose(np.linalg.norm(imu.data["quaternion"], axis=1), 1.0, atol=1e-5)
    assert record.streams["weather"].data["surface_pressure"].tolist() == [855.0]


@pytest.mark.parametrize(
    ("name", "site", "author"),
    [
        ("pathfinder", (3389715, 19.09, 326.48), "Schofield"),
        ("phoenix", (3376340, 68.218394, 234.24871), "Withers"),
    ],
)
def test_a_record_has_its_landing_site_and_its_credit(name, site, author):
    record = flight_record(name)
    fix = record.streams["fix"].data
    assert (*fix["radius"], *np.degrees(fix["latitude"]), *np.degrees(fix["longitude"])) == pytest.approx(
        site
    )
    assert author in record.source
    assert not record.synthetic


@pytest.mark.parametrize(("name", "rows"), [("pathfinder", 701), ("phoenix", 97)])
def test_a_profile_has_all_its_rows_and_obeys_the_gas_law_in_si_units(name, rows):
    profile = flight_profile(name)
    assert profile.sizes["time"] == rows
    mixed = profile.where((profile["radius"] < 3480e3) & profile["temperature"].notnull(), drop=True)
    assert mixed.sizes["time"] > 30
    molar_mass = mixed["density"] * GAS_CONSTANT * mixed["temperature"] / mixed["pressure"]
    np.testing.assert_allclose(molar_mass, 0.04349, rtol=2e-3)


def test_pathfinder_s_3_sigma_bounds_become_1_sigma():
    assert flight_profile("pathfinder")["density_sigma"][0] == pytest.approx(
        2.1755e-11 / 3.0, rel=1e-9, abs=0
    )


def test_a_flight_that_is_not_packaged_is_refused(refusal):
    assert "'msl' is not one of the packaged flights" in refusal(flight_record, "msl")
