import json
import sqlite3
import tracemalloc
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import recon
import scenarios
import truthsim
import validation
from scenarios import InputError
from scenarios.datasets.conventions import for_storage
from scenarios.datasets.files import package_version
from validation.campaign import run
from validation.campaign.plan import Plan
from validation.campaign.store import NAME, Store

SKIPS_OUT = {"entry.flight_path_deg": -3.0, "simulation.max_duration_s": 200.0}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def edit(folder, statement):
    with closing(sqlite3.connect(folder / NAME)) as database, database:
        database.execute(statement)


def test_a_row_is_what_simulate_and_reconstruct_give_for_its_seed(reference):
    row, scenario = reference.runs.loc[3, "drag"], scenarios.load("pathfinder")
    truth, record = truthsim.simulate(scenario, row.seed)
    estimate = recon.reconstruct(scenario, record, method="drag")
    table = validation.summarise(validation.score(truth, estimate))
    assert row.density == pytest.approx(table.rms_error["density", "10 to 100 km"], rel=1e-9)
    assert row.altitude_at_entry == pytest.approx(
        1e3 * record.entry.radius_km - float(truth.radius.sel(time=0.0)), abs=1e-3
    )
    again = reference.rerun(3)
    xr.testing.assert_identical(again[0], truth)
    xr.testing.assert_allclose(again[2]["drag"].density, estimate.density)


def test_the_statistics_are_those_of_the_rows(reference):
    errors, found = reference.runs.altitude_at_entry, reference.statistics.loc["drag", "altitude_at_entry"]
    assert (found.runs, found.least, found.greatest) == (8, errors.min(), errors.max())
    assert (found["mean"], found.rms) == pytest.approx((errors.mean(), np.sqrt(np.mean(errors**2))))
    assert found.mean_high - found["mean"] == pytest.approx(
        2.3646 * errors.sem(), rel=1e-4
    )  # t with 7 degrees
    at_entry = reference.envelopes.altitude_by_time.sel(estimator="drag", time=0.0, bound="value")
    assert list(at_entry.values) == pytest.approx([found["mean"], found.rms, 1700.0], rel=1e-4)
    worst = reference.worst.query("figure == 'density'")
    assert list(worst.run) == list(reference.runs.density.droplevel("method").nlargest(3).index)


def test_density_at_a_stated_altitude_includes_the_altitude_s_error_over_the_scale_height(again):
    quiet = {"simulation.disperse": ["entry"], "sensors.imu.perfect": True}
    campaign = again(2, scenarios.load("pathfinder", quiet))
    truth, at = campaign.rerun(0)[0], campaign.envelopes.sel(estimator="drag", altitude=40e3, bound="value")
    height = 4e3 / -np.diff(np.interp([38e3, 42e3], truth.altitude[::-1], np.log(truth.density[::-1])))[0]
    mean, _, sigma = at.density_by_altitude.values
    assert mean == pytest.approx(100.0 * float(at.altitude_by_altitude[0]) / height, abs=1.0)
    assert sigma == pytest.approx(100.0 * 1700.0 / height, rel=0.1)


def test_neighbouring_seeds_share_no_flight(reference, again):
    assert not set(again(2, seed=6).runs.seed) & set(reference.runs.seed)


def test_a_campaign_is_extended_without_flying_a_run_again(reference, again, tmp_path, monkeypatch):
    again(3, out=tmp_path)
    flown, simulate = [], run.truth_and_record
    monkeypatch.setattr(
        run,
        "truth_and_record",
        lambda own, seed, whole: flown.append(seed) or simulate(own, seed, whole=whole),
    )
    extended = again(out=tmp_path)
    assert flown == list(reference.runs.seed[3:])
    pd.testing.assert_frame_equal(extended.statistics, reference.statistics, check_exact=True)
    table = pd.read_csv(tmp_path / "runs.csv", comment="#")
    assert list(table["density [%]"]) == pytest.approx(list(reference.runs.density), rel=1e-14)
    stored = xr.load_dataset(tmp_path / "envelopes.nc")
    xr.testing.assert_identical(stored, for_storage(reference.envelopes, package_version())[0])

    assert again(2, out=tmp_path).done == summary(tmp_path)["runs_done"] == 2
    assert again(out=tmp_path).done == 8
    assert len(flown) == 5


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"seed": 6}, "the seed is 5 there, and 6 here"),
        ({"methods": ["drag", "ratios"]}, "the list of methods"),
        (
            {"scenario": scenarios.load("pathfinder", {"vehicle.mass_kg": 600})},
            "vehicle.mass_kg is 585.3 there",
        ),
        ({"truth_overrides": {"simulation.axial_scale": 1.1}}, "the simulator's simulation.axial_scale"),
    ],
)
def test_another_campaign_s_folder_is_refused_and_left_untouched(again, tmp_path, options, words):
    again(1, out=tmp_path)
    before = contents(tmp_path)
    with pytest.raises(InputError, match=words):
        again(2, out=tmp_path, **options)
    assert contents(tmp_path) == before


def test_another_command_s_result_is_not_replaced(again, tmp_path):
    (tmp_path / "summary.json").write_text("mine")
    with pytest.raises(InputError, match=r"already holds summary\.json"):
        again(1, out=tmp_path)
    assert contents(tmp_path) == {"summary.json": b"mine"}


def test_a_table_counts_by_its_content_and_travels_with_the_campaign(again, tmp_path):
    def with_table(name, value):
        (tmp_path / name).write_text(f"mach,axial_coefficient\n1,{value}\n40,{value}\n")
        return scenarios.load("pathfinder", {"aerodynamics.table": tmp_path / name, "entry.alpha_deg": 0.0})

    first = again(1, with_table("a.csv", 1.7), out=tmp_path / "out")
    assert first.rerun(0)[1].scenario.aerodynamics.table == first.scenario.aerodynamics.table
    with pytest.raises(InputError, match=r"aerodynamics\.table is"):
        again(1, with_table("a.csv", 1.6), out=tmp_path / "out")
    (tmp_path / "a.csv").unlink()
    moved = again(2, with_table("b.csv", 1.7), out=tmp_path / "out")
    assert (moved.done, moved.failed) == (2, 0)
    assert moved.runs.density[0, "drag"] == first.runs.density[0, "drag"]


def test_another_release_s_campaign_opens_but_takes_no_more_runs(again, tmp_path):
    again(1, out=tmp_path)
    edit(tmp_path, """UPDATE plan SET value = '"0.0.1"' WHERE key = 'edlrecon_version'""")
    assert again(1, out=tmp_path).finished
    with pytest.raises(InputError, match=r"of edlrecon 0\.0\.1"):
        again(2, out=tmp_path)


@pytest.mark.parametrize(
    ("statement", "words"),
    [
        ("UPDATE plan SET value = '99' WHERE key = 'format_version'", "Upgrade edlrecon"),
        ("UPDATE runs SET digests = substr(digests, 1, 100)", "damaged"),
        ("DROP TABLE plan", "not a campaign"),
    ],
)
def test_a_newer_or_damaged_store_is_refused(again, tmp_path, statement, words):
    again(1, out=tmp_path)
    edit(tmp_path, statement)
    with pytest.raises(InputError, match=words):
        validation.load_campaign(tmp_path)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"runs": 0}, "runs: 0"),
        ({"runs": 2.5}, "runs: 2.5"),
        ({"seed": -1}, "seed: -1"),
        ({"workers": 0}, "workers: 0"),
        ({"methods": "ekg"}, "Did you mean 'ekf'"),
        ({"methods": "ekf:rst"}, "smoother: there is no"),
        ({"methods": []}, "there are none"),
        ({"methods": "inertial"}, "needs gyros"),
        ({"workers": 2, "scheduler": "unused"}, "either workers or a scheduler"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(again, tmp_path, options, words):
    with pytest.raises(InputError, match=words):
        again(out=tmp_path / "out", **options)
    assert not list(tmp_path.iterdir())


def test_a_fault_in_the_ports_fails_only_the_methods_that_use_them(again):
    flown = scenarios.load("msl").sensors["meads"].ports_m
    told = scenarios.load("msl", {"sensors.meads.ports_m": flown[:-1]})
    runs = again(
        1, told, methods=["inertial", "pressure"], truth_overrides={"sensors.meads.ports_m": flown}
    ).runs
    assert list(runs.status) == ["ok", "failed"]
    assert "has 7 ports" in runs.failure[0, "pressure"]


def test_the_preflight_conditions_only_the_sensors_that_the_method_uses(monkeypatch):
    def faulty(*_):
        raise RuntimeError("an unused sensor was conditioned")

    for name in ("condition_ports", "redundant_imus"):
        monkeypatch.setattr(f"recon.conditioning.record.{name}", faulty)
    run.preflight(Plan.of(scenarios.load("msl"), 0, "inertial"))
    with pytest.raises(RuntimeError, match="unused sensor"):
        run.preflight(Plan.of(scenarios.load("msl"), 0, "pressure"))


def test_a_method_without_its_sensors_is_refused_though_another_cannot_condition_the_record(monkeypatch):
    def faulty(*_):
        raise InputError("The second IMU has failed.")

    monkeypatch.setattr("recon.conditioning.record.redundant_imus", faulty)
    with pytest.raises(InputError, match="needs gyros"):
        run.preflight(Plan.of(scenarios.load("pathfinder"), 0, ["ekf", "inertial"]))


def test_a_failed_run_keeps_its_row_its_seed_and_its_cause(reference, again, tmp_path, monkeypatch):
    reconstruct, calls = run.reconstruct_quietly, []

    def second_fails(*arguments, **options):
        calls.append(options)
        return 1 / 0 if len(calls) == 2 else reconstruct(*arguments, **options)

    monkeypatch.setattr(run, "reconstruct_quietly", second_fails)
    campaign = again(3, out=tmp_path)
    assert (campaign.done, campaign.failed, list(campaign.runs.status)) == (3, 1, ["ok", "failed", "ok"])
    assert campaign.statistics.runs["drag", "density"] == 2
    found = summary(tmp_path)
    assert found["verdict"][0].startswith("1 of 3 runs failed")
    (failure,) = found["methods"]["drag"]["failures"]
    cause = "Reconstruction: ZeroDivisionError: division by zero"
    assert failure == {"runs": 1, "first_run": 1, "first_seed": reference.runs.seed[1, "drag"], "text": cause}


def test_a_campaign_in_which_every_flight_fails_still_reports_and_exits_1(edlrecon, tmp_path):
    flags = " ".join(f"--set {key}={value}" for key, value in SKIPS_OUT.items())
    outcome = edlrecon(f"montecarlo pathfinder --runs 2 --workers 1 {flags} --out {{0}}", tmp_path)
    assert outcome.code == 1
    assert "2 of 2 runs failed" in outcome.out
    assert "Steepen the entry" in outcome.err
    assert "Steepen the entry" in (tmp_path / "report.html").read_text()
    assert edlrecon("rerun {0} 1 --out {0}/one", tmp_path).code == 1


def test_the_truth_can_differ_from_what_recon_is_told(reference, again):
    exact = {"entry.sigma.radius_km": 0.0, "entry.sigma.time_s": 0.0, "simulation.disperse": ["entry"]}
    denser = again(1, truth_overrides={"simulation.axial_scale": 1.2} | exact)
    row = denser.runs.loc[0, "drag"]
    assert row.density == pytest.approx(20.0, abs=5.0)
    assert (row.altitude_at_entry, row.altitude_sigma_at_entry) == pytest.approx((0.0, 1700.0), abs=0.1)


def test_an_entry_state_that_is_only_flown_is_an_error_of_navigation(reference, again):
    higher = {"entry.radius_km": reference.scenario.entry.radius_km + 5.0}
    shifted, usual = again(1, truth_overrides=higher).runs.iloc[0], reference.runs.iloc[0]
    assert shifted.altitude_at_entry - usual.altitude_at_entry == pytest.approx(-5e3)
    assert "is not used" not in shifted.warnings


def test_summing_up_takes_no_more_memory_for_more_runs(reference, monkeypatch):
    monkeypatch.setattr("validation.campaign.store.BATCH", 4)
    outcome, peaks = run.perform(reference.plan, 0), []
    for count in (12, 12, 72):  # the first fills the caches of the libraries
        store = Store.temporary(reference.plan, count)
        for number in range(count):
            store.commit(number, outcome)
        tracemalloc.start()
        assert validation.Campaign(store).done == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] - peaks[1] < 0.1 * 60 * len(outcome.packed)


def test_a_name_stands_for_its_scenario_in_a_single_flight_too(reference):
    truth, record = truthsim.simulate("pathfinder", reference.runs.seed.iloc[0])
    estimate = recon.reconstruct("pathfinder", record, "drag")
    assert estimate.density.equals(reference.rerun(0)[2]["drag"].density)
    assert truth.attrs["scenario"] == reference.scenario.to_toml()
