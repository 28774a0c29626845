"""The archive's own layouts. The full-size files here are synthetic flights, written in them."""

import os
from pathlib import Path

import numpy as np
import pytest
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation, Slerp

import scenarios
import truthsim
import validation
from recon.conditioning.signals.edits import Edit
from scenarios import InputError
from validation.scoring.case import reconstruct_quietly

SAMPLE = Path(os.environ.get("EDLRECON_REFERENCE", "reference"), "pds")
MARS_FROM_J2000 = [
    [-0.8629548, 0.0408093, 0.5036304],
    [-0.2371935, -0.9128035, -0.3324590],
    [0.4461482, -0.4063550, 0.7973879],
]
STILL = {"simulation.disperse": [], "simulation.start_s": 0.0}


def errors(truth, estimate):
    return validation.summarise(validation.score(truth, estimate)).rms_error


@pytest.mark.skipif(not SAMPLE.exists(), reason="the archive's rows are not in $EDLRECON_REFERENCE/pds")
@pytest.mark.parametrize("name", ["PHXPROFILES.LBL", "PHXPROFILES.TAB", ""])
def test_the_archive_s_phoenix_rows_give_the_packaged_result(name):
    scenario = scenarios.load("phoenix")
    records = scenarios.flight_record("phoenix", SAMPLE / name), scenarios.flight_record("phoenix")
    read, packaged = (record.streams["imu"] for record in records)
    np.testing.assert_allclose(read.time, packaged.time, atol=1e-9)
    np.testing.assert_array_equal(read.data["acceleration"], packaged.data["acceleration"])
    np.testing.assert_allclose(abs(read.data["quaternion"]), abs(packaged.data["quaternion"]), atol=1e-5)
    ours, theirs = (reconstruct_quietly(scenario, record) for record in records)
    np.testing.assert_allclose(ours.density, theirs.density, rtol=1e-4)
    np.testing.assert_allclose(ours.temperature, theirs.temperature, atol=0.01)
    np.testing.assert_allclose(ours.radius, theirs.radius, atol=1.0)


def test_phoenix_at_full_size(write_pds3, tmp_path):
    """Rows of 590 bytes at 200 Hz, with five digits, an attitude in J2000, and -1 for what is unknown."""
    scenario = scenarios.load("phoenix", STILL)
    truth, record = truthsim.simulate(scenario, seed=3)
    imu = record.streams["imu"]
    time = 0.005 * np.arange(int(float(truth.time[-1]) / 0.005))
    total = CubicSpline(imu.time, np.cumsum(imu.data["delta_velocity"], axis=0))
    force = (total(time + 0.0025) - total(time - 0.0025)) / 0.005
    force[5000:5003] = -1.0
    planet_from_body = Slerp(truth.time, Rotation.from_quat(truth.quaternion, scalar_first=True))(time)
    turned = Rotation.from_rotvec(np.outer(time + 1857.733, [0.0, 0.0, scenario.planet.rotation_rad_s]))
    parts = (Rotation.from_matrix(MARS_FROM_J2000).inv() * turned * planet_from_body).as_quat(
        scalar_first=True
    )

    unknown, unit = np.full(len(time), -1.0), {"UNIT": '"METERS/SECOND/SECOND"'}
    columns = [("UTC_TIME", "%9.4f", time + 1857.733, {"UNIT": '"SECOND"'})]
    columns += [(f"Q{n}", "%12.4E", parts[:, n], {"UNIT": '"N/A"'}) for n in range(4)]
    for n, axis in enumerate("XYZ"):
        columns += [(f"{axis}_ACCELERATION", "%12.4E", force[:, n], unit)]
        columns += [(f"SIGMA_{axis}_ACCELERATION", "%12.4E", np.full(len(time), 0.22), unit)]
    columns += [(f"OTHER_{n}", "%12.4E" if n < 30 else "%9.4f", unknown, {}) for n in range(41)]
    write_pds3(tmp_path / "PHXPROFILES.LBL", columns, separator="")
    assert len(time) > 88_000
    assert (tmp_path / "PHXPROFILES.tab").stat().st_size == 590 * len(time)

    estimate = reconstruct_quietly(scenario, scenarios.flight_record("phoenix", tmp_path), method="inertial")
    assert (estimate.accel_edit.values[5000:5003] & Edit.MISSING).all()
    assert float(estimate.time[-1]) > 440.0
    found = errors(truth, estimate)
    assert found["density", "10 to 100 km"] < 2.0
    low = validation.score(truth, estimate).where(
        lambda score: (score.altitude < 70e3) & (score.extrapolated == 0)
    )
    assert (
        float((low.temperature_error**2).mean()) < 2.5**2
    )  # above that, the stated noise leaves the top uncertain
    assert found["altitude", "whole flight"] < 100.0


@pytest.fixture(scope="module")
def pathfinder(write_pds3, tmp_path_factory):
    """Eleven columns, in units of the archive's g, with z aft and the gain states numbered downward."""
    scenario, folder = (
        scenarios.load("pathfinder", ["simulation.disperse=[]"]),
        tmp_path_factory.mktemp("mpam"),
    )
    truth, record = truthsim.simulate(scenario, seed=3)
    imu = record.streams["imu"]
    force, gain = imu.data["acceleration"][:, [1, 2, 0]] * [1, -1, -1], imu.data["gain_state"][:, [1, 2, 0]]
    columns = [
        ("SPACECRAFT_CLOCK_START_COUNT", "%16.5f", imu.time + 1246726316.796, {"UNIT": '"SECOND"'}),
        ("ELAPSED_TIME", "%10.5f", imu.time + 38.202, {"UNIT": '"SECOND"'}),
    ]
    for form, pattern, values, keys in (
        ("%14.6E", "CALIB_{}_AXIS_ACCELERATION", force / 9.795433, {"UNIT": '"GRAVITY"'}),
        ("%6d", "RAW_{}_AXIS_ACCELERATION", 0.0 * force, {}),
        ("%2d", "{}_AXIS_GAIN_STATE", 3 - gain, {}),
    ):
        columns += [(pattern.format(axis), form, values[:, n], keys) for n, axis in enumerate("XYZ")]
    (folder / "edl_erdr").mkdir()
    write_pds3(folder / "edl_erdr" / "r_sacc_s.lbl", columns)
    return scenario, truth, imu, folder


def test_pathfinder_s_three_axes_and_gain_states_come_back(pathfinder):
    _, _, imu, folder = pathfinder
    read = scenarios.flight_record("pathfinder", folder).streams["imu"]
    np.testing.assert_allclose(read.time, imu.time, atol=1e-5)
    np.testing.assert_allclose(read.data["acceleration"], imu.data["acceleration"], rtol=1e-6)
    np.testing.assert_array_equal(read.data["gain_state"], imu.data["gain_state"])


def test_pathfinder_at_full_size_loses_its_transients_and_reaches_the_ground(pathfinder):
    scenario, truth, _, folder = pathfinder
    estimate = reconstruct_quietly(scenario, scenarios.flight_record("pathfinder", folder), method="ratios")
    assert (estimate.accel_edit.values[:, 0] & Edit.GAIN_TRANSIENT > 0).sum() >= 2 * 16
    assert float(estimate.altitude[-1]) < 500.0
    found = errors(truth, estimate)
    assert found["density", "10 to 100 km"] < 2.0
    assert found["speed", "whole flight"] < 3.5  # one transient left in would be 35 m/s


def test_another_product_is_refused_by_name(pathfinder):
    label = pathfinder[-1] / "edl_erdr" / "r_sacc_s.lbl"
    with pytest.raises(InputError, match="no column 'UTC_TIME', so this is not PHXPROFILES"):
        scenarios.flight_record("phoenix", label)
    with pytest.raises(InputError, match="found no label for PHXPROFILES"):
        scenarios.flight_record("phoenix", pathfinder[-1])
