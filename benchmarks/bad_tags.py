"""What bad time tags cost: reading and reconstructing a record with them, over the same without."""

import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

import recon
import scenarios
import truthsim
from scenarios.records.catalogue import QUANTITIES


def _faults(tags: np.ndarray) -> dict[str, np.ndarray]:
    """Tags in microseconds."""
    step, rows = np.median(np.diff(tags)), np.arange(len(tags))
    read = np.ceil(tags / (16.0 * step) + 0.01)
    late = tags + step * np.minimum(np.random.default_rng(0).exponential(0.15, len(tags)), 0.9)
    return {
        "late": late,
        "bunched": 16.0 * step * read + 20.0 * (rows - np.searchsorted(read, read)),
        "late, wrapped and corrupt": late % 2**26 + 2.0**31 * (rows == len(tags) // 2),
    }


def _cost(work: Callable[[], object]) -> np.ndarray:
    """The least processor time of five runs, and the peak of Python's and numpy's memory in MB."""
    seconds = []
    for _ in range(5):
        start = time.process_time()
        work()
        seconds.append(time.process_time() - start)
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([min(seconds), peak / 1e6])


def _flight(name: str, method: str) -> Iterator[str]:
    scenario = scenarios.load(name)
    imu = truthsim.simulate(scenario, seed=1)[1].streams["imu"]
    table = pd.DataFrame(
        {
            f"{column} [{QUANTITIES[key].units}]": own
            for key, values in imu.data.items()
            for column, own in zip(QUANTITIES[key].columns(), values.T, strict=True)
        }
    )

    def cost(tags: np.ndarray) -> np.ndarray:
        given = table.assign(**{"time [us]": np.round(tags)})
        return _cost(lambda: recon.reconstruct(scenario, scenarios.read_record(given, epoch="61"), method))

    clean = cost(tags := 1e6 * (imu.time + 61.0))
    yield f"{name} by {method}, {len(tags):,} clean rows: {clean[0]:.2f} s, {clean[1]:.0f} MB"
    for fault, bad in _faults(tags).items():
        seconds, memory = cost(bad) / clean
        yield f"  {fault}: {seconds:.2f} times the time, {memory:.2f} times the memory"


def against_clean() -> Iterator[str]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", recon.ReconstructionWarning)
        yield from _flight("pathfinder", "drag")
        yield from _flight("phoenix", "inertial")
