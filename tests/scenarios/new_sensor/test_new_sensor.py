import shutil
import subprocess
import sys
from pathlib import Path

import scenarios

HERE = Path(__file__).parent


def test_columns_keys_and_budget_sources_follow_from_one_file_and_one_entry_in_the_list(tmp_path):
    """The package is copied, because the schema is built from the list when it is imported."""
    package = shutil.copytree(Path(scenarios.__file__).parent, tmp_path / "scenarios")
    sheets = package / "config" / "schema" / "sensors"
    shutil.copy(HERE / "probes.py", sheets)
    listed = (sheets / "__init__.py").read_text(encoding="utf-8")
    added = "from scenarios.config.schema.sensors.probes import Probes\nAnySheet = Probes | ("
    (sheets / "__init__.py").write_text(listed.replace("AnySheet = (", added), encoding="utf-8")

    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "--noconftest",
        "-p",
        "no:cacheprovider",
        HERE / "checks.py",
    ]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stdout + run.stderr
