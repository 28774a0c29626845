import html
import json
import re
from pathlib import Path

import pandas as pd
import pytest
import xarray as xr

from scenarios.datasets.files import write_dataset

GUIDE = Path(__file__).parents[3] / "docs" / "how-to" / "compare-results.md"


def first_screen(path):
    return html.unescape(re.search("<header.*?</header>", path.read_text(encoding="utf-8"), re.DOTALL)[0])


def test_the_manual_s_table_is_compared_in_the_terminal_the_files_and_the_report(edlrecon, chain, tmp_path):
    table = tmp_path / "<b>.csv"
    table.write_text(re.search(r"```csv\n(.*?)```", GUIDE.read_text(encoding="utf-8"), re.DOTALL)[1])
    line = "compare {0}/estimate.nc {1} --column altitude=Z --column 'density=RHO [kg/m3]' --out {2}"
    ran = edlrecon(line, chain[0], table, tmp_path)
    summary = json.loads((tmp_path / "comparison.json").read_text())
    assert (ran.code, summary["by"], summary["health"]) == (0, "altitude", ["good", None])
    top = first_screen(tmp_path / "comparison.html")
    assert all(summary["verdict"][0] in text for text in (ran.out, top))
    assert all(words in top for words in ("Synthetic data", "Health of A: good", "<img"))
    assert "<b>" not in (tmp_path / "comparison.html").read_text(encoding="utf-8")
    rows, stored = (
        pd.read_csv(tmp_path / "comparison.csv", comment="#"),
        xr.load_dataset(tmp_path / "comparison.nc"),
    )
    assert rows["temperature_b [K]"].tolist() == pytest.approx([185.0, 160.0, 140.0])
    assert rows["temperature_difference [K]"].values == pytest.approx(
        stored.temperature_a.values - [185, 160, 140]
    )
    assert edlrecon(line, chain[0], table, tmp_path).code == 2


def test_strict_fails_on_a_suspect_side(edlrecon, chain, tmp_path):
    write_dataset(xr.load_dataset(chain[0] / "estimate.nc").assign_attrs(health="suspect"), tmp_path / "b.nc")
    runs = [
        edlrecon("compare {0}/estimate.nc {1}/b.nc" + flag, chain[0], tmp_path) for flag in ("", " --strict")
    ]
    assert [ran.code for ran in runs] == [0, 1]
    assert "Health of B: suspect" in runs[0].out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare {0}/estimate.nc {0}/record.nc", "it holds the record"),
        ("compare {0}/estimate.nc {0}/none.csv", "no such file"),
        ("compare {0}/estimate.nc {0}/profile.csv --column density", "Give each variable once"),
        ("compare {0}/estimate.nc {0}/estimate.nc --column density=rho", "are for a table"),
        ("place {0} {0}/estimate.nc", "Give a campaign's folder"),
    ],
)
def test_bad_input_writes_nothing(edlrecon, chain, tmp_path, line, message):
    ran = edlrecon(line + " --out {1}", chain[0], tmp_path)
    assert (ran.code, list(tmp_path.iterdir())) == (2, [])
    assert message in ran.err


def test_a_flight_is_placed_among_the_flights_that_a_campaign_lists(edlrecon, chain, tmp_path):
    assert edlrecon("montecarlo pathfinder --runs 3 --method drag --workers 1 --out {0}", tmp_path).code == 0
    assert all(words in first_screen(tmp_path / "report.html") for words in ("3 good", "All 3 runs", "<img"))
    ran = edlrecon("place {0} {1}/estimate.nc --out {0}", tmp_path, chain[0])
    summary = json.loads((tmp_path / "placement.json").read_text())
    runs = pd.read_csv(tmp_path / "flights.csv", comment="#")["peak_deceleration [m/s2]"]
    peak = summary["figures"]["peak_deceleration"]
    assert peak["percentile"] == pytest.approx(100.0 * (runs < peak["value"]).mean())
    assert summary["footprint"] == json.loads((tmp_path / "summary.json").read_text())["footprint"]
    assert all(summary["verdict"][0] in text for text in (ran.out, first_screen(tmp_path / "placement.html")))
    assert "So few runs show little" in ran.out
