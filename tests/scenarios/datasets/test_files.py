import numpy as np
import pytest
import xarray as xr

import scenarios
from scenarios.config.loading import loads
from scenarios.datasets.files import provenance, read_dataset, replacing, write_dataset

VALUES = np.linspace(1.0, 2.0, 50)


def stored(path, **attrs):
    write_dataset(xr.Dataset({"x": ("time", VALUES)}, attrs=provenance("truth", None) | attrs), path)
    return path


def test_provenance_carries_the_whole_scenario():
    scenario = scenarios.load("phoenix", ["vehicle.mass_kg=600"])
    assert loads(provenance("truth", scenario)["scenario"], "stored") == scenario


@pytest.mark.parametrize(
    ("attrs", "message"),
    [
        ({"content": "estimate"}, "expected the truth, but it holds the estimate"),
        ({"content": ""}, "edlrecon did not write it"),
        ({"format_version": "one"}, "edlrecon did not write it"),
        ({"format_version": 99}, "Upgrade edlrecon"),
    ],
)
def test_another_kind_of_file_is_refused(tmp_path, refusal, attrs, message):
    assert message in refusal(read_dataset, stored(tmp_path / "a.nc", **attrs), "truth")


@pytest.mark.parametrize("share", [0.0, 0.01, 0.5, 0.99])
def test_a_cut_off_file_is_refused(tmp_path, write, refusal, share):
    whole = stored(tmp_path / "a.nc").read_bytes()
    assert "cut off" in refusal(read_dataset, write("b.nc", whole[: int(share * len(whole))]), "truth")


def test_one_changed_bit_in_the_numbers_is_caught(tmp_path, write, refusal):
    content = bytearray(stored(tmp_path / "a.nc").read_bytes())
    np.testing.assert_array_equal(read_dataset(tmp_path / "a.nc", "truth")["x"], VALUES)
    content[content.index(VALUES[20].tobytes())] ^= 1
    assert "damaged" in refusal(read_dataset, write("b.nc", bytes(content)), "truth")


def test_a_missing_file_or_folder_is_named(tmp_path, refusal):
    assert "a.nc: no such file" in refusal(read_dataset, tmp_path / "a.nc", "truth")
    assert "a.nc: cannot be written" in refusal(stored, tmp_path / "absent" / "a.nc")


def test_an_interrupted_write_leaves_the_old_file_and_no_other(write):
    path = write("result.txt", "old")

    def interrupted():
        with replacing(path) as scratch:
            scratch.write_text("half of the n")
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert [file.read_text() for file in path.parent.iterdir()] == ["old"]
