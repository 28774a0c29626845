import h5netcdf
import pytest

import scenarios
from scenarios.common.limits import MOST_ROWS, TABLE_BYTES, TOML_BYTES


@pytest.mark.parametrize(
    ("name", "read", "most"),
    [("a.csv", scenarios.read_record, TABLE_BYTES), ("a.toml", scenarios.load, TOML_BYTES)],
)
def test_a_file_that_is_too_large_is_refused_unread(tmp_path, refusal, name, read, most):
    with (path := tmp_path / name).open("wb") as file:
        file.truncate(most + 1)  # a hole, which takes no room
    assert "which is the most that is read" in refusal(read, path)


def test_too_many_lines_are_refused(write, refusal):
    path = write("a.csv", "time [s],accel_x [g]\n" + "0,0\n" * MOST_ROWS)
    assert "over 5,000,000 lines" in refusal(scenarios.read_record, path)


def test_a_small_netcdf_file_that_unpacks_to_a_huge_one_is_refused(tmp_path, refusal):
    with h5netcdf.File(path := tmp_path / "a.nc", "w") as file:
        file.dimensions = {"row": 10**10}
        file.create_variable("accel_x", ("row",), float, chunks=(1000,))
    assert "which is the most that is read" in refusal(scenarios.read_record, path)
