"""The health in the terminal, the files and the exit status."""

import json

import pytest
import xarray as xr

FAULT = "--set faults.late.kind=entry_time --set faults.late.offset_s=3"


@pytest.fixture(scope="module")
def record(edlrecon, tmp_path_factory):
    folder = tmp_path_factory.mktemp("late")
    assert edlrecon(f"simulate pathfinder {FAULT} --out {{0}}", folder).code == 0
    return folder / "record.nc"


@pytest.mark.parametrize(("repair", "health", "code"), [("true", "repaired", 0), ("false", "suspect", 1)])
def test_the_health_is_everywhere_and_strict_fails_only_a_suspect_one(
    edlrecon, record, tmp_path, repair, health, code
):
    line = f"reconstruct pathfinder {{0}} --set reconstruction.repair={repair} --strict --out {{1}}"
    ran = edlrecon(line, record, tmp_path)
    summary = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))
    assert (ran.code, summary["health"]) == (code, health)
    assert ran.out.count(f"Health: {health}.") == 1
    assert xr.load_dataset(tmp_path / "estimate.nc").attrs["health"] == health
    assert f'# health: "{health}"' in (tmp_path / "profile.csv").read_text(encoding="utf-8")
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert report.index(f"Health: {health}.") < report.index('class="verdict')
    assert any(own["suspect"] for own in summary["findings"]) == bool(code)
    score = "score {0}/truth.nc {1}/estimate.nc"
    assert [edlrecon(score + flag, record.parent, tmp_path).code for flag in ("", " --strict")] == [0, code]


def test_a_campaign_counts_each_health_and_the_runs_that_were_far_off(edlrecon, tmp_path):
    line = f"montecarlo pathfinder --runs 2 --workers 1 {FAULT} --set reconstruction.repair=false --strict"
    assert edlrecon(line + " --out {0}", tmp_path).code == 1
    health = json.loads((tmp_path / "summary.json").read_text(encoding="utf-8"))["methods"]["auto"]["health"]
    assert {name: (own["runs"], own["far_off"]) for name, own in health.items()} == {
        "good": (0, 0),
        "repaired": (0, 0),
        "suspect": (2, 2),
    }
    assert health["good"]["radius"] is None
    assert health["suspect"]["density"] > 0.0
