"""Files that a release wrote open whole, and give what they gave."""

import json
import shutil
import tomllib

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import recon
import scenarios
import validation
from validation.cli import main
from validation.gates.limits import read_gates


def run(*words):
    with pytest.raises(SystemExit) as ended:
        main([str(word) for word in words])
    return ended.value.code


def leaves(tree, path=()):
    if not isinstance(tree, dict):
        return {path: tree}
    return {key: value for name, inner in tree.items() for key, value in leaves(inner, (*path, name)).items()}


def test_a_record_opens_with_every_sample(release):
    path = release.folder / "flight" / "record.nc"
    record = scenarios.read_record(path)
    xr.testing.assert_equal(record.to_dataset(), xr.load_dataset(path))
    assert record.synthetic
    assert record.scenario.name == "mer"
    assert record.entry is not None


def test_a_record_s_exported_tables_read_as_the_record(release):
    record = scenarios.read_record(release.folder / "flight" / "record.nc")
    exported = scenarios.read_record(release.folder / "tables" / "flight.toml")
    xr.testing.assert_allclose(exported.to_dataset(), record.to_dataset(), rtol=1e-15)


def test_a_record_gives_the_estimate_that_was_stored_with_it(release):
    record = scenarios.read_record(release.folder / "flight" / "record.nc")
    stored = xr.load_dataset(release.folder / "flight" / "estimate.nc")
    estimate = recon.reconstruct(record.scenario, record)
    np.testing.assert_allclose(estimate.time, stored.time, atol=1e-6)
    for name in ("position", "velocity", "density", "temperature"):
        moved = (estimate[name].values - stored[name].values) / stored[f"{name}_sigma"].values
        assert np.nanmax(np.abs(moved)) < 0.01, name


def test_an_estimate_is_scored_and_reported_as_it_was(release, tmp_path):
    flight = release.folder / "flight"
    assert run("score", flight / "truth.nc", flight / "estimate.nc", "--out", tmp_path) == 0
    before, now = (leaves(json.loads((own / "score.json").read_text())) for own in (flight, tmp_path))
    figures = {key: value for key, value in before.items() if isinstance(value, float)}
    assert len(figures) > 100
    assert before.keys() <= now.keys()
    assert {key: now[key] for key in figures} == pytest.approx(figures, rel=1e-6, abs=1e-9)
    assert recon.altitude_profile(xr.load_dataset(flight / "estimate.nc")).density.notnull().all()


def test_a_campaign_opens_with_every_run_and_can_be_flown_again(release, tmp_path):
    folder = shutil.copytree(release.folder / "campaign", tmp_path / "campaign")
    before = pd.read_csv(folder / "runs.csv", comment="#").rename(columns=lambda name: name.split()[0])
    campaign = validation.load_campaign(folder)
    assert (campaign.done, campaign.failed, campaign.methods) == (3, 0, ("drag", "ekf"))
    figures = before.select_dtypes("float").columns.difference(["warnings", "failure"])
    np.testing.assert_allclose(campaign.runs[figures], before[figures], rtol=1e-4)
    assert campaign.envelopes.density_by_altitude.notnull().any()

    truth, _, estimates = campaign.rerun(1)
    error = validation.score(truth, estimates["ekf"]).altitude_error.sel(time=0.0)
    before, sigma = campaign.runs.loc[(1, "ekf"), ["altitude_at_entry", "altitude_sigma_at_entry"]]
    assert float(error) == pytest.approx(before, abs=0.1 * sigma)


@pytest.mark.parametrize("mission", ["pathfinder", "phoenix", "mer", "msl"])
def test_a_saved_scenario_keeps_every_value(release, mission):
    path = release.folder / "scenarios" / f"{mission}.toml"
    before, now = (leaves(tomllib.loads(text)) for text in (path.read_text(), scenarios.load(path).to_toml()))
    assert before.items() <= now.items()


def test_a_gates_file_opens_with_every_case_and_its_limits_are_checked(release):
    path = release.folder / "gates.toml"
    gates, _ = read_gates(path, [], seed=0)
    assert [gate.name for gate in gates] == list(tomllib.loads(path.read_text())["cases"])
    assert run("check", path, "--case", "real_pathfinder", "--workers", 1) == 0
