import os
import subprocess
import sys

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

from scenarios.kernels import look_up

AXES = (np.array([0.0, 1.0, 4.0, 5.0, 9.0]), np.array([-2.0, 3.0]), np.array([0.0, 0.5, 2.0]))
VALUES = np.random.default_rng(1).normal(size=(5, 2, 3, 2))


def read(points):
    out = np.empty(points.shape[1])
    look_up(AXES, VALUES, points, 1, out)
    return out


def test_look_up_agrees_with_scipy_inside_the_table_and_holds_its_ends_outside():
    points = np.random.default_rng(2).uniform([[-1], [-3], [-1]], [[10], [4], [3]], (3, 300))
    held = tuple(np.clip(row, axis[0], axis[-1]) for row, axis in zip(points, AXES, strict=True))
    np.testing.assert_allclose(read(points), RegularGridInterpolator(AXES, VALUES[..., 1])(held), atol=1e-12)


def test_an_unknown_flight_condition_gives_an_unknown_value():
    assert np.isnan(read(np.where(np.eye(3), np.nan, 1.0))).all()


MODULE = """
from scenarios.kernels import kernel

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
