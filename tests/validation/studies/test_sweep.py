import pandas as pd
import pytest
import xarray as xr

import scenarios
import validation
from scenarios import InputError
from validation.cli.study_app import _split

QUICK = {"methods": "drag", "workers": 1, "progress": False}


def test_on_common_random_numbers_a_doubled_sigma_doubles_the_error_exactly(edlrecon, tmp_path):
    line = (
        "study sweep pathfinder --key entry.sigma.radius_km --values 1,2 --runs 3 --method drag --workers 1"
    )
    outcome = edlrecon((line := line + " --set entry.sigma.time_s=0") + " --out {0}", tmp_path)
    assert outcome.code == 0
    table = pd.read_csv(tmp_path / "table.csv", comment="#").set_index(["value", "figure"])
    row = table.loc[2, "altitude_at_entry"]
    assert (row.ratio_low, row.ratio, row.ratio_high) == pytest.approx((2.0, 2.0, 2.0), abs=1e-4)
    assert row.rms_high > 1.3 * row.rms  # though three runs hardly fix the error itself
    assert table.rms[2, "altitude_sigma_at_entry"] == pytest.approx(2000.0)
    assert list(xr.load_dataset(tmp_path / "curves.nc")["value"]) == ["1", "2"]
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
    assert edlrecon(line + " --out {0}", tmp_path).code == 2


@pytest.mark.parametrize(("side", "error", "sigma"), [("truth", 2.0, 1700.0), ("recon", 1.0, 3400.0)])
def test_a_value_can_go_to_one_side_alone(side, error, sigma):
    punctual = scenarios.load("pathfinder", {"entry.sigma.time_s": 0.0})
    table = validation.sweep(punctual, "entry.sigma.radius_km", [1.7, 3.4], 1, side=side, **QUICK).table
    assert table.ratio["3.4", "drag", "altitude_at_entry"] == pytest.approx(error, rel=1e-4)
    assert table.rms["3.4", "drag", "altitude_sigma_at_entry"] == pytest.approx(sigma)


def test_a_value_whose_runs_all_fail_is_reported_and_exits_1(edlrecon, tmp_path):
    line = "study sweep pathfinder --key simulation.max_duration_s --values 10,1000 --runs 1 --method drag"
    outcome = edlrecon(line + " --workers 1 --out {0}", tmp_path)
    assert outcome.code == 1
    assert "With simulation.max_duration_s = 10, 'drag' failed in 1 of 1 runs" in outcome.err
    table = pd.read_csv(tmp_path / "table.csv", comment="#")
    assert dict(table.groupby("value").runs_failed.max()) == {10: 1, 1000: 0}


@pytest.mark.parametrize(
    ("key", "values", "words"),
    [
        ("vehicle.mass_kg", [500], "two or more"),
        ("vehicle.mass", [1, 2], "mass_kg"),
        ("vehicle.mass_kg", [500, -1], "-1"),
    ],
)
def test_a_bad_sweep_is_refused_before_anything_is_flown(tmp_path, key, values, words):
    with pytest.raises(InputError, match=words):
        validation.sweep("pathfinder", key, values, out=tmp_path, **QUICK)
    assert not list(tmp_path.iterdir())


def test_values_split_at_commas_outside_brackets():
    assert _split("-1, [0, 0.1, 0],false,") == ["-1", "[0, 0.1, 0]", "false"]
