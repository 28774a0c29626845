import json
import re
import shutil

import pytest
import xarray as xr

import recon
import scenarios
import truthsim
import validation
from scenarios.config.loading import loads
from scenarios.datasets.files import read_dataset, write_dataset
from scenarios.records.flights import FOLDER
from validation.cli import jobs

ESTIMATED = {"estimate.nc", "profile.csv", "summary.json"}


@pytest.fixture
def undrawn(monkeypatch):
    """Drawing takes most of a command's time."""
    monkeypatch.setattr(jobs, "write_report", lambda cases, path: path.touch())


def names_in(folder):
    return {path.name for path in folder.iterdir()}


def test_the_chain_succeeds_and_writes_the_files_that_it_names(chain):
    folder, ran = chain
    assert {name: outcome.code for name, outcome in ran.items()} == dict.fromkeys(ran, 0)
    scored = {"score.nc", "score.json", "score.html"}
    assert names_in(folder) == {"truth.nc", "record.nc", "report.html"} | ESTIMATED | scored
    assert all(str(path) in "".join(outcome.out for outcome in ran.values()) for path in folder.iterdir())


def test_the_files_hold_what_python_gives(chain):
    scenario = scenarios.load("pathfinder")
    truth, record = truthsim.simulate(scenario, seed=1)
    estimate = recon.reconstruct(scenario, record, "ratios")
    for name, dataset in {
        "truth": truth,
        "estimate": estimate,
        "score": validation.score(truth, estimate),
    }.items():
        xr.testing.assert_equal(read_dataset(chain[0] / f"{name}.nc", name), dataset)


@pytest.mark.parametrize("name", ["truth", "record", "estimate", "score"])
def test_every_netcdf_file_carries_its_versions_and_scenario_and_says_that_it_is_synthetic(chain, name):
    attrs = read_dataset(chain[0] / f"{name}.nc", name).attrs
    assert (attrs["format_version"], attrs["synthetic"]) == (1, 1)
    assert attrs["edlrecon_version"] == scenarios.datasets.files.package_version()
    assert loads(attrs["scenario"], name).vehicle == scenarios.load("pathfinder").vehicle


def test_the_terminal_s_tables_keep_their_units(chain):
    assert re.search(r"Time \[s\] +Altitude \[km\] +Speed \[m/s\]", chain[1]["simulate"].out)


def test_score_prints_the_error_and_the_error_over_sigma(chain):
    stated = json.loads((chain[0] / "score.json").read_text())["errors"]["density"]["10 to 100 km"]
    row = re.search(r"^density +10 to 100 km +(\S+) % +(\S+) % +(\S+)", chain[1]["score"].out, re.MULTILINE)
    expected = [stated[key] for key in ("rms_error", "rms_sigma", "rms_error_over_sigma")]
    assert [float(cell) for cell in row.groups()] == pytest.approx(expected, rel=0.05)


def test_score_without_out_writes_nothing_and_asks_about_a_truth_that_does_not_fit(edlrecon, chain, tmp_path):
    truth = read_dataset(chain[0] / "truth.nc", "truth")
    write_dataset(truth.assign(radius=truth.radius.copy(data=truth.radius + 5e4)), tmp_path / "other.nc")
    shutil.copy(chain[0] / "estimate.nc", tmp_path)
    ran = edlrecon("score {0}/other.nc {0}/estimate.nc", tmp_path)
    assert ran.code == 0
    assert "Do not trust the sigmas" in ran.out
    assert "one flight" in ran.err
    assert names_in(tmp_path) == {"other.nc", "estimate.nc"}


@pytest.mark.usefixtures("undrawn")
def test_a_user_s_table_gives_the_replay_s_profile(edlrecon, real_case, tmp_path):
    ran = edlrecon(
        "reconstruct pathfinder {0} --method drag --out {1}", FOLDER / "pathfinder/record.csv", tmp_path
    )
    assert "\nReconstructed flight of pathfinder, by the method 'drag'" in ran.out
    measured = real_case.estimate.density[real_case.estimate.modelled == 0]  # the table has no landing
    xr.testing.assert_equal(read_dataset(tmp_path / "estimate.nc", "estimate").density, measured)


@pytest.mark.usefixtures("undrawn")
def test_replay_has_a_folder_of_its_own_and_takes_overrides(edlrecon, real_case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert edlrecon("replay pathfinder --method drag --set vehicle.mass_kg=643.83").code == 0
    heavier = read_dataset(tmp_path / "edlrecon-pathfinder" / "estimate.nc", "estimate")
    ratio = (heavier.density / real_case.estimate.density).sel(time=60.0, method="nearest")
    assert ratio.item() == pytest.approx(1.1, abs=0.005)
    assert edlrecon("replay pathfinder --method drag").code == 2
    assert edlrecon("replay pathfinder --method drag --overwrite").code == 0


@pytest.mark.usefixtures("undrawn")
@pytest.mark.parametrize(("flag", "smoother"), [("", "rts"), ("--smoother none", "none")])
def test_the_smoother_reaches_the_filter_and_is_recorded(edlrecon, tmp_path, flag, smoother):
    ran = edlrecon(f"replay pathfinder --method ekf {flag} --out {{0}}", tmp_path)
    assert json.loads((tmp_path / "summary.json").read_text())["smoother"] == smoother
    assert ("with the smoother 'rts'" in ran.out) == (smoother == "rts")


@pytest.mark.usefixtures("undrawn")
def test_a_record_from_another_mission_s_vehicle_gets_a_warning(edlrecon, chain, tmp_path):
    (tmp_path / "heavy.toml").write_text('extends = "pathfinder"\nvehicle.mass_kg = 800.0\n')
    ran = edlrecon("reconstruct {0}/heavy.toml {1}/record.nc --method drag --out {0}", tmp_path, chain[0])
    assert "Warning: The record was made with the scenario 'pathfinder'" in ran.err
    assert "another vehicle" in json.loads((tmp_path / "summary.json").read_text())["warnings"][0]
    assert "another vehicle" not in chain[1]["reconstruct"].err


def test_demo_scores_a_synthetic_flight_and_replays_both_real_ones(demo):
    folder, ran = demo
    assert ran.code == 0
    assert names_in(folder) == {"report.html", "synthetic", "pathfinder", "phoenix"}
    assert names_in(folder / "synthetic") == ESTIMATED | {"truth.nc", "record.nc"}
    found = {path.parent.name: json.loads(path.read_text()) for path in folder.glob("*/summary.json")}
    assert {name: (one["synthetic"], one["reference"]) for name, one in found.items()} == {
        "synthetic": (True, "truth"),
        "pathfinder": (False, "NASA PDS"),
        "phoenix": (False, "NASA PDS"),
    }
    assert all(one["verdict"]["size"] in ran.out for one in found.values())
