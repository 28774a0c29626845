import re
import subprocess
import sys
from importlib.metadata import entry_points, version

import pytest

import scenarios
from recon.estimation.solvers.fit import SMOOTHERS
from recon.methods.catalogue import METHODS
from scenarios.config.loading import loads
from validation.cli import main
from validation.cli.compiling import NOTICE

LOADED_AFTER = """
import sys
from validation.cli import main
try:
    main(sys.argv[1:])
except SystemExit as ended:
    sys.exit(ended.code or " ".join({"numba", "xarray", "matplotlib"} & set(sys.modules)) or 0)
"""


def test_the_installed_command_is_this_one():
    (command,) = entry_points(group="console_scripts", name="edlrecon")
    assert command.load() is main


@pytest.mark.parametrize("line", ["--help", "replay --help", "scenario list"])
def test_help_imports_neither_numba_xarray_nor_matplotlib(line):
    ran = subprocess.run([sys.executable, "-c", LOADED_AFTER, *line.split()], capture_output=True, text=True)
    assert (ran.returncode, ran.stderr) == (0, "")
    assert "phoenix" in ran.stdout or "Usage" in ran.stdout


def test_the_help_names_every_method_and_smoother(edlrecon, monkeypatch):
    monkeypatch.setenv("COLUMNS", "200")
    assert {*METHODS, *SMOOTHERS} <= set(re.findall(r"[\w-]+", edlrecon("reconstruct --help").out))


def test_the_version_is_the_package_s(edlrecon):
    assert edlrecon("--version").out == f"edlrecon {version('edlrecon')}\n"


def test_every_built_in_scenario_is_listed(edlrecon):
    assert re.findall(r"^([a-z_]+) ", edlrecon("scenario list").out, re.MULTILINE) == list(scenarios.names())


def test_a_shown_scenario_loads_again_with_its_overrides(edlrecon):
    shown = edlrecon("scenario show phoenix --set vehicle.mass_kg=600").out
    assert loads(shown, "shown").vehicle == scenarios.load("phoenix", ["vehicle.mass_kg=600"]).vehicle
    assert "# PDS instrument description" in shown


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("simulate fenix --out {1}", "Did you mean 'phoenix'?"),
        ("simulate mer --set vehicle.mas_kg=1 --out {1}", "Did you mean 'mass_kg'?"),
        ("simulate mer --set vehicle.mass_kg=-1 --out {1}", "vehicle.mass_kg"),
        ("simulate mer --seed -1 --out {1}", "seed: -1 is refused"),
        ("simulate mer --out {0}", "Add --overwrite"),
        ("simulate mer --out {0}/truth.nc", "a folder is needed"),
        ("reconstruct mer {0}/absent.csv --out {1}", "absent.csv: no such file"),
        ("reconstruct mer {0} --out {1}", "this is a folder"),
        ("reconstruct mer {0}/truth.nc --out {1}", "expected the record, but it holds the truth"),
        ("reconstruct mer {0}/summary.json --out {1}", "summary.json"),
        ("score {0}/estimate.nc {0}/truth.nc", "Check the order of the arguments"),
        ("score {0}/truth.nc {0}/absent.nc", "absent.nc: no such file"),
        ("score {0}/truth.nc {0}/profile.csv", "profile.csv: not a netCDF file"),
        ("replay viking --out {1}", "Choose from: pathfinder, phoenix"),
        ("replay pathfinder --method dreg --out {1}", "Did you mean 'drag'?"),
        ("replay pathfinder --method inertial --out {1}", "needs the two lateral accelerometers"),
        ("replay pathfinder --method ekf --smoother rst --out {1}", "Did you mean 'rts'?"),
        ("replay pathfinder --set entry.time_s=1000 --out {1}", "does not cover the entry"),
        ("scenario show {0}/absent.toml", "absent.toml"),
    ],
)
def test_bad_input_exits_2_with_one_message_and_writes_nothing(edlrecon, chain, tmp_path, line, message):
    ran = edlrecon(line, chain[0], tmp_path / "out")
    assert (ran.code, ran.out) == (2, "")
    (error,) = (said for said in ran.err.splitlines() if said != NOTICE)
    assert error.startswith("Error: ")
    assert message in error
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("line", ["fly", "simulate mer", "simulate mer --seed one --out x", "demo --fast"])
def test_a_wrong_command_line_exits_2_with_the_usage(edlrecon, line):
    ran = edlrecon(line)
    assert ran.code == 2
    assert "Usage" in ran.err


def test_a_flight_that_fails_exits_1_and_writes_nothing(edlrecon, tmp_path):
    ran = edlrecon("simulate mer --set simulation.max_duration_s=20 --out {0}", tmp_path / "out")
    assert ran.code == 1
    assert "still in flight at 20 s" in ran.err
    assert not list(tmp_path.iterdir())
