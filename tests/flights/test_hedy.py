"""Hedy, a real sounding rocket of the TU Wien Space Team. `-s -m slow` prints the manual's figures."""

import json
import re
from pathlib import Path
from runpy import run_path

import numpy as np
import pytest

import scenarios
import validation
from validation.cli import main
from validation.scoring.case import reconstruct_quietly

APOGEE = 5398.0  # m above the pad, by the barometer and the day's reanalysis
# The first start, the end and the period of other outages, in s.
OUTAGES = [(120, 130, 20), (115, 125, 20), (125, 135, 20), (112, 117, 10), (125, 145, 40), (150, 180, 60)]


@pytest.fixture(scope="module")
def summary(reference, tmp_path_factory):
    out = tmp_path_factory.mktemp("hedy")
    with pytest.raises(SystemExit) as ended:
        main(
            [
                "reconstruct",
                str(reference("hedy/flight.toml")),
                "--out",
                str(out),
                "--withhold",
                "gnss:50:60:20",
            ]
        )
    assert ended.value.code == 0
    return json.loads((out / "summary.json").read_text()) | {"report": (out / "report.html").read_text()}


def test_the_withheld_fixes_are_met_better_than_by_a_plain_smoother(summary):
    north, east = summary["withheld"]
    assert north["measurements"] == east["measurements"] == 51
    assert np.hypot(north["rms_miss"], east["rms_miss"]) < 5.0
    assert north["within_2_sigma"] == east["within_2_sigma"] == 1.0


def test_the_apogee_is_the_barometer_s(summary):
    assert summary["events"]["apogee"]["altitude"] == pytest.approx(APOGEE, abs=60.0)


def test_the_frozen_fixes_and_the_barometer_s_upset_are_named(summary):
    """The estimate's times count from -0.7 s on the record's clock."""

    def spans(cause):
        (text,) = (own for own in summary["warnings"] if cause in own)
        return np.array(re.findall(r"from ([\d.]+) to ([\d.]+) s", text), dtype=float) - 0.7

    assert spans("frozen")[0] == pytest.approx([36.4, 104.4], abs=0.3)
    assert np.abs(spans("error of 'baro'") - [36.5, 39.0]).max(axis=1).min() < 1.5
    assert summary["health"] == "suspect"


def test_the_report_suits_the_flight(summary):
    titles = re.findall(r"<h2[^>]*>([\w ]+)", summary["report"])
    assert {"The flight", "Withheld measurements", "Aiding sensors"} <= {own.strip() for own in titles}
    assert "they need a thermometer" in summary["left_out"]


@pytest.mark.slow
def test_outages_are_bridged_better_than_by_a_plain_smoother(reference):
    """Taken together. Each has few independent misses, and the other smoother is tuned to each."""
    path, smoother = reference("hedy/flight.toml"), run_path(Path(__file__).parent / "plain_smoother.py")
    record, plain = scenarios.read_record(path), smoother["PlainSmoother"](path.parent)
    misses = []
    for start, end, every in [(50, 60, 20), *OUTAGES]:
        scenario = scenarios.load(
            path, {"reconstruction.withhold.gnss": {"spans": [[start, end]], "every_s": every}}
        )
        table = validation.score_withheld(reconstruct_quietly(scenario, record))
        ours = np.linalg.norm(table.rms_miss)
        theirs = plain.least_miss(scenario.reconstruction.withhold["gnss"].holds(plain.fix_time))
        ratio = np.sqrt(np.mean(table.rms_miss_over_sigma**2))
        count = table.measurements.max()
        print(f"\n{start}:{end}:{every} {count} fixes, {ours:.1f} m, {ratio:.2f} sigma; plain {theirs:.1f} m")
        misses.append((ours, theirs))
        assert ratio < 2.0
    ours, theirs = np.linalg.norm(misses, axis=0)
    assert ours < theirs
