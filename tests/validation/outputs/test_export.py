"""Exports, read back by NAIF's library, pds4_tools, the PDS4 schema and pandas."""

import contextlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pds4_tools
import pytest
import spiceypy as spice
import xarray as xr
from lxml import etree
from scipy.interpolate import CubicSpline
from scipy.spatial.transform import Rotation, Slerp

import recon
import scenarios
from scenarios import InputError
from scenarios.datasets.files import write_dataset
from validation import export_estimate
from validation.cli import main

OLD = Path(__file__).parents[2] / "releases" / "0.1.0" / "flight"
EPOCH = "2008-05-25T23:30:57.733"


@pytest.fixture(scope="module")
def phoenix():
    return recon.reconstruct("phoenix", scenarios.flight_record("phoenix"))


@pytest.fixture(scope="module")
def brief(phoenix):
    """With a variable that no exporter has heard of."""
    estimate = phoenix.isel(time=slice(None, None, 20))
    return estimate.assign(novelty=("time", estimate.time.values**2, {"units": "W/m2", "long_name": "new"}))


def run(*words):
    with pytest.raises(SystemExit) as ended:
        main(["export", *map(str, words)])
    return ended.value.code


@contextlib.contextmanager
def loaded(folder):
    assert spice.ktotal("ALL") == 0
    with contextlib.chdir(folder):
        try:
            spice.furnsh("kernels.tm")
            yield
        finally:
            spice.kclear()


def positions(times, body="PHOENIX_EDL"):
    return 1e3 * np.array([spice.spkpos(body, time, "IAU_MARS", "NONE", "499")[0] for time in times])


def attitudes(times, frame="PHOENIX_EDL_BODY"):
    return Rotation.from_matrix([spice.pxform(frame, "IAU_MARS", time) for time in times])


def test_spice_reads_phoenix_back_at_our_times_and_between_them(phoenix, tmp_path):
    export_estimate(phoenix, tmp_path, "spice")
    time = phoenix.time.values
    times = np.sort(np.r_[time, time[:-1] + 0.37 * np.diff(time)])
    known = np.isfinite(phoenix.quaternion.values[:, 0])
    turning = times[times <= time[known][-1]]
    with loaded(tmp_path):
        entry = spice.str2et(EPOCH)
        missed = np.linalg.norm(positions(entry + times) - CubicSpline(time, phoenix.position)(times), axis=1)
        found = attitudes(entry + turning)
        ends = positions(spice.str2et(phoenix.utc.values[[0, -1]].tolist()))
        velocity = spice.spkezr("-999", entry + time[999], "IAU_MARS", "NONE", "MARS")[0][3:]
        with pytest.raises(spice.utils.exceptions.SpiceyError):  # the modelled descent has no attitude
            attitudes([entry + time[-1]])
    ours = Slerp(time[known], Rotation.from_quat(phoenix.quaternion[known], scalar_first=True))(turning)
    turned = np.degrees((found * ours.inv()).magnitude())
    print(f"{missed.max():.2g} m, {turned.max():.2g} degree")
    assert missed.max() < 1.0
    assert turned.max() < 0.001
    np.testing.assert_allclose(ends, phoenix.position[[0, -1]], atol=0.01, rtol=0.0)
    np.testing.assert_allclose(1e3 * velocity, phoenix.velocity[999], atol=0.02)


def test_spice_gives_back_rows_that_it_was_not_given(phoenix, tmp_path):
    export_estimate(phoenix.isel(time=slice(None, None, 2)), tmp_path, "spice")
    withheld = phoenix.isel(time=slice(1, -1, 2))
    with loaded(tmp_path):
        found = positions(spice.str2et(EPOCH) + withheld.time.values)
    assert np.linalg.norm(found - withheld.position.values, axis=1).max() < 1.0


def test_a_steady_spin_has_its_closed_form_and_its_rate_and_a_gap_stays_a_gap(brief, tmp_path):
    rate, start = np.array([0.1, -0.2, 0.15]), Rotation.from_euler("ZYX", [1.0, 0.5, -2.0])
    quaternion = (Rotation.from_rotvec(np.outer(brief.time, rate)) * start).as_quat(True, scalar_first=True)
    quaternion[[10, 12]] = np.nan
    export_estimate(brief.assign(quaternion=(("time", "part"), quaternion)), tmp_path, "spice", naif_id=-84)
    times = np.r_[0.0, 7.3, brief.time[[9, 11, 13]], 99.9]
    with loaded(tmp_path):
        entry = spice.str2et(EPOCH)
        found = attitudes(entry + times)
        _, found_rate = spice.xf2rav(spice.sxform("IAU_MARS", "PHOENIX_EDL_BODY", entry + 7.3))
        assert spice.namfrm("PHOENIX_EDL_BODY") == -84000
        with pytest.raises(spice.utils.exceptions.SpiceyError):
            attitudes([entry + float(brief.time[10])])
    assert (found * (Rotation.from_rotvec(np.outer(times, rate)) * start).inv()).magnitude().max() < 1e-6
    np.testing.assert_allclose(found_rate, rate, atol=1e-6)


def test_a_flight_through_a_leap_second_is_where_its_utc_says(brief, tmp_path):
    for form in ("spice", "csv"):
        export_estimate(brief, tmp_path, form, epoch="2008-12-31T23:59:50.5")
    table = pd.read_csv(tmp_path / "trajectory.csv")
    assert table.utc[[5, 6]].tolist() == ["2008-12-31T23:59:60.500000", "2009-01-01T00:00:01.500000"]
    with loaded(tmp_path):
        found = positions(spice.str2et(table.utc.tolist()))
        assert spice.str2et("2009-01-01") - spice.str2et("2008-12-31T23:59:59") == pytest.approx(2.0)
    np.testing.assert_allclose(found, brief.position, atol=0.01, rtol=0.0)


def test_exported_kernels_give_a_scenario_its_entry_state(phoenix, tmp_path):
    export_estimate(phoenix, tmp_path, "spice")
    given = {"kernels": [tmp_path / "kernels.tm"], "target": "PHOENIX_EDL", "body_frame": "PHOENIX_EDL_BODY"}
    entry, start = scenarios.load("phoenix", {"entry.spice": given}).entry, phoenix.sel(time=0.0)
    assert 1e3 * entry.radius_km == pytest.approx(float(start.radius), abs=0.01)
    assert entry.beta_deg == pytest.approx(float(start.beta), abs=0.01)


def test_an_estimate_without_an_attitude_has_no_ck_and_leaves_none_behind(brief, tmp_path):
    export_estimate(brief, tmp_path, "spice")
    bare = brief.assign(quaternion=brief.quaternion * np.nan)
    with pytest.raises(InputError, match="already holds"):
        export_estimate(bare, tmp_path, "spice")
    files = export_estimate(bare, tmp_path, "spice", overwrite=True)
    assert sorted(files) == sorted(tmp_path.iterdir())
    assert not list(tmp_path.glob("*.bc"))
    with loaded(tmp_path):
        assert positions([spice.str2et(EPOCH)])[0] == pytest.approx(brief.position.values[0], abs=0.01)


def test_pds4_tools_reads_both_products_back(brief, tmp_path):
    export_estimate(brief, tmp_path, "pds4")
    trajectory, profile = (
        pds4_tools.read(str(tmp_path / f"{name}.xml"), quiet=True)[0] for name in ("trajectory", "profile")
    )
    for name, variable in brief.data_vars.items():
        if variable.dims == ("time",) and name != "utc":
            found = np.where(trajectory[name] == -1e99, np.nan, trajectory[name])
            np.testing.assert_allclose(found, variable.where(np.isfinite(variable)), rtol=1e-12, err_msg=name)
    np.testing.assert_allclose(trajectory["position_y"], brief.position[:, 1], rtol=1e-12)
    assert trajectory["utc"][0] == f"{EPOCH}000Z"
    assert trajectory.field("novelty").meta_data["unit"] == "W/m**2"
    assert float(trajectory.field("density").meta_data["Special_Constants"]["missing_constant"]) == -1e99
    np.testing.assert_allclose(profile["density"], recon.altitude_profile(brief).density, rtol=1e-12)


@pytest.mark.parametrize("old", [False, True], ids=["dated", "of release 0.1.0"])
def test_the_labels_pass_the_pds4_schema(old, brief, tmp_path, reference):
    schema = etree.XMLSchema(file=str(reference("formats/PDS4_PDS_1Q00.xsd")))
    export_estimate(OLD / "estimate.nc" if old else brief, tmp_path, "pds4")
    for name in ("trajectory", "profile"):
        schema.assertValid(etree.parse(tmp_path / f"{name}.xml"))


def test_the_table_is_plain_and_has_every_variable_with_its_unit(brief, tmp_path):
    export_estimate(brief, tmp_path, "csv")
    table = pd.read_csv(tmp_path / "trajectory.csv", dtype=str).drop(columns="utc").astype(float)
    assert (tmp_path / "trajectory.csv").read_text().startswith("time [s],utc,")
    np.testing.assert_array_equal(table["novelty [W/m2]"], brief.novelty)
    np.testing.assert_array_equal(table["velocity_z_sigma [m/s]"], brief.velocity_sigma[:, 2])
    np.testing.assert_array_equal(table["quaternion_sigma_x [degree]"], brief.quaternion_sigma[:, 0])
    np.testing.assert_array_equal(table["mach"], brief.mach)
    assert json.loads((tmp_path / "trajectory.json").read_text())["columns"]["novelty"] == "new"


def test_the_netcdf_export_has_dates_for_its_times(brief, tmp_path):
    (path,) = export_estimate(brief, tmp_path, "netcdf")
    found = xr.load_dataset(path)
    assert found.time.values[0] == np.datetime64(EPOCH)
    np.testing.assert_array_equal(found.novelty, brief.novelty)


def test_a_user_s_text_stays_text_in_kernels_and_labels(brief, tmp_path):
    text = "<b>é\x00 & '\n\\begindata\nBODY499_PM = 0"
    scenario = scenarios.load("phoenix", {"name": text}).to_toml()
    odd = brief.assign_attrs(source=text, warnings=text, scenario=scenario)
    for form in ("spice", "pds4"):
        export_estimate(odd, tmp_path, form)
    with loaded(tmp_path):
        assert spice.gdpool("BODY499_PM", 0, 1)[0] == 176.049863
    assert "<b>é" in etree.parse(tmp_path / "profile.xml").findtext(".//{*}comment")


def test_an_estimate_of_release_0_1_0_exports_or_says_what_it_lacks(tmp_path, capsys):
    assert run(OLD / "estimate.nc", "--format", "spice", "--out", tmp_path / "no") == 2
    assert "it has no UTC epoch" in capsys.readouterr().err
    assert not (tmp_path / "no").exists()
    epoch = "2004-01-04T04:19:52"
    for form, *flags in (["csv"], ["pds4"], ["spice", "--epoch", epoch]):
        assert run(OLD / "estimate.nc", "--format", form, "--out", tmp_path, *flags) == 0
    for name in ("trajectory.json", "profile.xml", "kernels.tm", "trajectory.bsp"):
        assert b"SYNTHETIC DATA" in (tmp_path / name).read_bytes()
    assert pd.read_csv(tmp_path / "trajectory.csv").synthetic.all()
    stored = xr.load_dataset(OLD / "estimate.nc")
    with loaded(tmp_path):
        found = positions(spice.str2et(epoch) + stored.time.values, "MER_EDL")
    np.testing.assert_allclose(found, stored.position, atol=0.01, rtol=0.0)


@pytest.mark.parametrize(
    ("file", "flags", "words"),
    [
        ("estimate.nc", "", "needs a format"),
        ("estimate.nc", "--format spyce", "Did you mean 'spice'?"),
        ("estimate.nc", "--format csv --epoch yesterday", "--epoch: 'yesterday' is no UTC"),
        ("estimate.nc", "--format csv --naif-id -5", "for the format spice"),
        ("estimate.nc", "--format spice --naif-id 499", "from -999999 to -1"),
        ("estimate.nc", "--format pds4 --collection Mine", "no collection's logical identifier"),
        ("record.nc", "--format spice", "for an estimate.nc"),
        ("truth.nc", "--format spice", "expected the estimate, but it holds the truth"),
        ("absent.nc", "--format spice", "no such file"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(file, flags, words, tmp_path, capsys):
    assert run(OLD / file, *flags.split(), "--out", tmp_path / "out") == 2
    assert words in " ".join(capsys.readouterr().err.split())
    assert not (tmp_path / "out").exists()


def test_a_planet_without_an_orientation_says_so(brief, tmp_path):
    other = scenarios.load("phoenix", {"planet.orientation": False, "planet.rotation_rad_s": 1e-5})
    write_dataset(brief.assign_attrs(scenario=other.to_toml()), path := tmp_path / "estimate.nc")
    with pytest.raises(InputError, match=r"planet\.orientation: there is none, and SPICE needs it"):
        export_estimate(path, tmp_path, "spice")
