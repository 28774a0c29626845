"""Whole commands, each in a new process. Times are by the clock, and memory is the resident peak."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

import psutil

EDLRECON = [sys.executable, "-c", "from validation.cli import main; main()"]
RUNS = 1000


class Cost(NamedTuple):
    seconds: float
    own_mb: float
    worker_mb: float  # of the largest


@contextmanager
def scratch() -> Iterator[Path]:
    with tempfile.TemporaryDirectory() as folder:
        yield Path(folder)


def _peak_mb(process: psutil.Process) -> float:
    """Linux keeps the peak. Elsewhere the size is only sampled."""
    with suppress(OSError, IndexError):
        return int(Path(f"/proc/{process.pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024e-6
    return process.memory_info().rss / 1e6


def run(line: str, out: Path, *paths: Path, **environment: str) -> Cost:
    """Each `{}` in the line takes one of the `paths`."""
    command = [*EDLRECON, *(word.format(*paths) for word in line.split()), "--out", out]
    start, peaks = time.perf_counter(), {}
    with tempfile.TemporaryFile("w+") as printed:
        process = psutil.Popen(
            command, stdout=printed, stderr=subprocess.STDOUT, env=os.environ | environment
        )
        while process.poll() is None:
            with suppress(psutil.Error):
                for own in (process, *process.children(recursive=True)):
                    peaks[own.pid] = max(peaks.get(own.pid, 0.0), _peak_mb(own))
            with suppress(psutil.TimeoutExpired):
                process.wait(0.25)
        if process.returncode:
            printed.seek(0)
            raise SystemExit(f"edlrecon {line} failed:\n{printed.read()}")
    return Cost(time.perf_counter() - start, peaks.pop(process.pid), max(peaks.values(), default=0.0))


def first_and_warm() -> Iterator[str]:
    with scratch() as folder:
        cache = {"NUMBA_CACHE_DIR": str(folder / "cache")}
        for words in ("first", "second"):
            yield f"{words} demo: {run('demo', folder / words, **cache).seconds:.0f} s"
        taken = [run("replay pathfinder", folder / str(n), **cache).seconds for n in range(5)]
        yield f"warm replay pathfinder: {statistics.median(taken):.1f} s"


def workers() -> Iterator[str]:
    with scratch() as folder:
        run("montecarlo phoenix --runs 2", folder / "warm")
        one, two = (
            run(f"montecarlo phoenix --runs {RUNS} --workers {count}", folder / str(count)).seconds
            for count in (1, 2)
        )
    yield f"{RUNS} runs of phoenix: {one:.0f} s with one worker, {two:.0f} s with two, {one / two:.2f} times"


def memory() -> Iterator[str]:
    campaigns = [f"{name} --runs 20" for name in ("pathfinder", "phoenix", "mer", "msl")]
    with scratch() as folder:
        for line in (*campaigns, *(f"pathfinder --method drag --runs {runs}" for runs in (1000, 10_000))):
            run(f"montecarlo {line} --runs 1", out := folder / line)  # compiling takes memory of its own
            cost = run(f"montecarlo {line} --workers 2", out)
            yield f"{line}: {cost.worker_mb:.0f} MB a worker, {cost.own_mb:.0f} MB the command"


def large_record() -> Iterator[str]:
    """Synthetic flights of Phoenix in text tables: its usual record, and one of ten times the samples."""
    for rate in (200, 2000):
        with scratch() as folder:
            run(f"simulate phoenix --set sensors.imu.rate_hz={rate}", folder)
            run("export {}", folder, folder / "record.nc")
            cost = min(run("reconstruct {}", folder / str(n), folder / "flight.toml") for n in range(2))
            samples = (folder / "imu.csv").read_bytes().count(b"\n") - 4
        yield f"reconstruct, {samples:,} samples: {cost.seconds:.0f} s, {cost.own_mb:.0f} MB"
