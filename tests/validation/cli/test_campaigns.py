import json

import pandas as pd
import pytest


@pytest.fixture(scope="module")
def campaign(edlrecon, tmp_path_factory):
    folder = tmp_path_factory.mktemp("campaign")
    line = "montecarlo pathfinder --runs 2 --method drag --method ekf:none --workers 1 --out {0}"
    return folder, edlrecon(line, folder)


def test_the_report_and_the_terminal_have_the_verdict_and_each_method(campaign):
    folder, outcome = campaign
    page = (folder / "report.html").read_text(encoding="utf-8")
    assert outcome.code == 0
    assert "All 2 runs succeeded" in outcome.out
    assert page.index("All 2 runs succeeded") < page.index("<img")
    for words in (
        "Synthetic data",
        "side by side",
        "Errors and sigmas: ekf:none",
        "Landing",
        "worst runs",
        "Coverage",
    ):
        assert words in page
    summary = json.loads((folder / "summary.json").read_text())
    assert list(summary["methods"]) == ["drag", "ekf:none"]
    for row in summary["methods"]["ekf:none"]["consistency"]:
        assert row["value_low"] <= row["value"] <= row["value_high"]


def test_one_command_reproduces_a_run(campaign, edlrecon, tmp_path, monkeypatch):
    monkeypatch.setattr("validation.cli.jobs.write_report", lambda cases, path, title: path.touch())
    assert edlrecon("rerun {0} 1 --out {1}", campaign[0], tmp_path).code == 0
    rows = pd.read_csv(campaign[0] / "runs.csv", comment="#").set_index(["run", "method"])
    for method in ("drag", "ekf:none"):
        errors = json.loads((tmp_path / method.replace(":", "-") / "summary.json").read_text())["errors"]
        assert errors["density"]["10 to 100 km"]["rms_error"] == pytest.approx(
            rows["density [%]"][1, method], rel=1e-9
        )
    assert (tmp_path / "truth.nc").exists()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rerun {0} 2 --out {1}", "from 0 to 1"),
        ("rerun {1} 0 --out {1}/a", "no readable"),
        ("rerun {0} 0 --out {0} --overwrite", "would replace"),
    ],
)
def test_a_run_that_cannot_be_reproduced_is_bad_input(campaign, edlrecon, tmp_path, line, words):
    outcome = edlrecon(line, campaign[0], tmp_path)
    assert (outcome.code, words in outcome.err) == (2, True)
