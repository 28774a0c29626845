import csv
import re
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pandas as pd
import pytest

import scenarios
from scenarios.records.flights import FOLDER
from validation.cli import jobs
from validation.cli.records import withholding

DOCS = Path(__file__).parents[3] / "docs"
TUTORIAL, HOW_TO = "tutorials/own-flight.md", "how-to/read-your-tables.md"
RECORD = (FOLDER / "pathfinder" / "record.csv").read_text()


def examples(language, page=TUTORIAL):
    text = (DOCS / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, flags=re.DOTALL | re.MULTILINE)


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("imu.csv").write_text(RECORD)
    Path("flight.toml").write_text(examples("toml")[0])
    return tmp_path


def test_the_tutorial_gives_the_replay_s_profile(edlrecon, here, real_case, monkeypatch):
    assert RECORD.startswith(examples("csv")[0])
    outcome = edlrecon(examples("sh")[0].removeprefix("edlrecon "))
    assert outcome.code == 0
    assert re.search(r"imu +acceleration \(1\), filled +6430 +32 +-38.8 to 171.8", outcome.out)
    assert "Synthetic" not in Path("result/report.html").read_text().partition("</style>")[2]

    monkeypatch.setattr(jobs, "write_report", lambda cases, path: path.touch())
    rows = (line.split(",") for line in RECORD.splitlines()[1:])
    lines = (f"{Decimal(t) + Decimal('1246726316.796')} {float(a) / 9.795433} {f}\n" for t, a, f in rows)
    Path("asi.txt").write_text("SCLK AZ FLAG\n" + "".join(lines))
    Path("mapped.toml").write_text(examples("toml", HOW_TO)[0])
    assert edlrecon(examples("sh", HOW_TO)[0].removeprefix("edlrecon ")).code == 0
    expected = real_case.profile.temperature.sel(altitude=50e3).item()
    for folder in ("result", "mapped"):
        profile = pd.read_csv(f"{folder}/profile.csv", comment="#", index_col=0)
        assert profile["temperature [K]"][50e3] == pytest.approx(expected, abs=1e-3)

    exec(examples("python", HOW_TO)[0], found := {})
    assert found["estimate"].density.equals(real_case.estimate.density[real_case.estimate.modelled == 0])


@pytest.mark.parametrize(
    ("old", "new", "flags", "words"),
    [
        (" [m/s2]", "", "", ["imu.csv: column 'accel_axial' has no unit", "Write it as in"]),
        ("[m/s2]", "[furlong]", "", ["imu.csv", "'furlong' is no acceleration"]),
        ("-36.79600,-2.938630e-05", "-36.79600,x", "", ["imu.csv line 4: accel_axial: 'x' is not a number"]),
        ("[m/s2]", "[g]", "", ["(imu.csv)", "m/s2 given as g"]),
        ("accel_axial", "accel_x", "", ["sign is likely reversed"]),
        ("", "", "--set entry.time_s=1857.733", ["(imu.csv)", "does not cover the entry", "entry.time_s"]),
        ("", "", "--method inertial", ["needs the two lateral accelerometers", "Use drag"]),
        ("", "", "--set record.fill=0", ["Change it in the TOML file"]),
    ],
)
def test_a_faulty_flight_exits_2_with_one_message_and_writes_nothing(edlrecon, here, old, new, flags, words):
    Path("imu.csv").write_text(RECORD.replace(old, new, 1))
    outcome = edlrecon(f"reconstruct flight.toml imu.csv --out result {flags}")
    assert (outcome.code, outcome.err.count("\n"), Path("result").exists()) == (2, 1, False)
    assert not [word for word in words if word not in outcome.err]


def test_exported_tables_are_not_read_with_another_entry_state(edlrecon, chain, here):
    line = "export {0}/record.nc --out tables"
    assert [edlrecon(line + flag, chain[0]).code for flag in ("", "", " --overwrite")] == [0, 2, 0]
    outcome = edlrecon("reconstruct pathfinder tables/flight.toml --out result")
    assert (outcome.code, "its entry state would be ignored" in outcome.err) == (2, True)


def test_a_user_s_names_stay_text(edlrecon, here):
    name = '=1+1,@a;+b,"-c<script>$x^$'
    Path("flight.toml").write_text(f"name = '{name}'\n{examples('toml')[0]}")
    record = scenarios.read_record("imu.csv", source=name)
    replace(record, events={name: 100.0}).save("record.nc")
    assert edlrecon("reconstruct flight.toml record.nc --out result").code == 0
    page = Path("result/report.html").read_text()
    assert ("<script>" in page, "&lt;script&gt;$x^$" in page) == (False, True)
    head = [line for line in Path("result/profile.csv").read_text().splitlines() if line.startswith("#")]
    for delimiter in ",;\t":
        cells = [cell.lstrip() for row in csv.reader(head, delimiter=delimiter) for cell in row]
        assert not [cell for cell in cells if cell.startswith(("=", "+", "-", "@"))]


def test_a_scenario_that_lists_tables_reconstructs_its_own_simulation(edlrecon, here, monkeypatch):
    monkeypatch.setattr(jobs, "write_report", lambda cases, path: path.touch())
    with Path("flight.toml").open("a") as file:
        file.write('\n[record.tables.imu]\nfile = "imu.csv"\n')
    assert edlrecon("simulate flight.toml --out flown").code == 0
    outcome = edlrecon("reconstruct flight.toml flown/record.nc --method drag --out flown")
    assert outcome.code == 0
    assert "radar" in outcome.out  # which the listed table lacks


@pytest.mark.parametrize(
    "flags", [["gnss"], ["gnss:5"], ["gnss:a:b"], ["gnss:1:2:3:4"], ["gnss:1:2:9", "gnss:4:5"]]
)
def test_a_span_to_withhold_that_is_miswritten_is_refused(flags):
    with pytest.raises(scenarios.InputError, match=f"--withhold {flags[-1]}: "):
        withholding(scenarios.load("drop_test"), flags)
