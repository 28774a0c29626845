import subprocess
import sys


def test_loading_a_scenario_imports_no_heavy_library():
    code = (
        "import sys, scenarios; scenarios.load('msl'); scenarios.flight_record('phoenix');"
        "print([name for name in ('numba', 'xarray', 'matplotlib') if name in sys.modules])"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert run.stdout.strip() == "[]"
