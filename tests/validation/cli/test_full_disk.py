"""The system's limit on a file's size stands in for a full disk: a write fails part of the way through."""

import errno
import os
import subprocess
import sys
from contextlib import contextmanager

import numba.core.caching
import pytest

from scenarios.common.kernels import kernel

resource = pytest.importorskip("resource")


@contextmanager
def room_for(size):
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("line", "first"),
    [
        ("simulate pathfinder --seed 2", "truth.nc"),
        ("reconstruct pathfinder {0}/record.nc --method drag", "estimate.nc"),
        ("score {0}/truth.nc {0}/estimate.nc", "score.nc"),
        ("export {0}/record.nc", "imu.csv"),
    ],
)
def test_a_command_gives_one_message_and_leaves_the_earlier_result(edlrecon, chain, tmp_path, line, first):
    for name in ("truth.nc", "record.nc", "estimate.nc", "report.html", "score.nc", "imu.csv"):
        (tmp_path / name).write_text("earlier")
    before = contents(tmp_path)
    with room_for(20_000):
        outcome = edlrecon(line + " --out {1} --overwrite", chain[0], tmp_path)
    (message,) = [line for line in outcome.err.splitlines() if not line.startswith("Compiling")]
    assert message.startswith(f"Error: {tmp_path / first}: cannot be written")
    assert "Make room on the disk" in message
    assert (outcome.code, contents(tmp_path)) == (1, before)


@pytest.mark.parametrize("runs", [1, 2])
def test_a_campaign_keeps_its_earlier_result(edlrecon, tmp_path, monkeypatch, runs):
    monkeypatch.setattr("validation.report.campaign.report", lambda campaign: "A report")
    line = "montecarlo pathfinder --method drag --workers 1 --out {0} --runs "
    assert edlrecon(line + "1", tmp_path).code == 0
    before = contents(tmp_path)
    with room_for(1000):
        outcome = edlrecon(line + str(runs), tmp_path)
    assert (outcome.code, len(outcome.err.splitlines())) == (1, 1)
    assert "The committed runs are safe" in outcome.err
    assert contents(tmp_path) == before


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")  # noqa: PTH110
def test_standard_output_on_a_full_disk_gives_one_message():
    command = [sys.executable, "-c", "from validation.cli import main; main()", "scenario", "list"]
    with open("/dev/full", "w") as full:  # noqa: PTH123
        ended = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (ended.returncode, len(ended.stderr.splitlines())) == (1, 1)
    assert "Make room on the disk" in ended.stderr


def doubled(value):
    return 2 * value


def test_a_kernel_runs_though_its_code_cannot_be_stored(monkeypatch):
    def no_room(*_):
        refused.append(True)
        raise OSError(errno.ENOSPC, "")

    refused = []
    monkeypatch.setattr(numba.core.caching.IndexDataCacheFile, "_open_for_write", no_room)
    assert (kernel(doubled)(21), refused) == (42, [True])
