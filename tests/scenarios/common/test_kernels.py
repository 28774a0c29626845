import os
import subprocess
import sys

import pytest

MODULE = """
from scenarios.common.kernels import kernel

@kernel
def double(x):
    return 2 * x

print(double(4), sum(double.stats.cache_hits.values()))
"""


@pytest.mark.parametrize(("home_is_writable", "second"), [(True, "8 1"), (False, "8 0")])
def test_a_read_only_install_caches_in_the_home_folder_or_else_runs_uncached(
    tmp_path, home_is_writable, second
):
    (tmp_path / "installed.py").write_text(MODULE)
    (blocked := tmp_path / "__pycache__").touch()  # a file in the folder's place stops even root
    home = str(tmp_path / "home" if home_is_writable else blocked)
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"HOME": home, "XDG_CACHE_HOME": home}
    command = [sys.executable, tmp_path / "installed.py"]
    printed = [subprocess.check_output(command, env=environment, text=True).strip() for _ in range(2)]
    assert printed == ["8 0", second]


CALLER = """
from scenarios.common.kernels import implements, interface, kernel
from physics import Model, pull

@interface
def weight(model): ...

@kernel
def solve(model):
    return weight(model)

@implements(weight, Model)
@kernel
def weigh(model):
    return model.mass * pull()

print(solve(Model(2.0)), sum(solve.stats.cache_hits.values()))
"""
PHYSICS = """
from scenarios.common.kernels import kernel
from constants import GRAVITY
from typing import NamedTuple

class Model(NamedTuple):
    mass: float

@kernel
def pull():
    return {} * GRAVITY
"""


def test_a_change_to_a_kernel_or_a_constant_in_another_file_compiles_its_callers_again(tmp_path):
    def run(factor, gravity):
        (tmp_path / "physics.py").write_text(PHYSICS.format(factor))
        (tmp_path / "constants.py").write_text(f"GRAVITY = {gravity}")
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", tmp_path / "caller.py"]
        return subprocess.check_output(command, env=environment, text=True).strip()

    (tmp_path / "caller.py").write_text(CALLER)
    assert [run(1, 4), run(1, 4), run(3, 4), run(3, 5)] == ["8.0 0", "8.0 1", "24.0 0", "30.0 0"]
    assert len(list((tmp_path / "cache").rglob("*.solve-*.nbi"))) == 1  # the stale ones are removed
