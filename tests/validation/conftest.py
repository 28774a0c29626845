import io
import shlex
from contextlib import redirect_stderr, redirect_stdout
from dataclasses import dataclass

import numpy as np
import pytest

import scenarios
import truthsim
from scenarios.datasets.files import provenance
from scenarios.datasets.variables import VARIABLES, flight_dataset
from validation.cli import main
from validation.scoring.case import Case, reconstruct_quietly


@dataclass(frozen=True)
class Outcome:
    code: int
    out: str
    err: str


@pytest.fixture(scope="session")
def edlrecon():
    """Run a command line. Any exception but an exit reaches the test, as its traceback would a user."""

    def edlrecon(line, *paths):
        words = [word.format(*paths) for word in shlex.split(line)]
        out, err = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True), io.StringIO()
        with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as ended:
            main(words)
        return Outcome(ended.value.code, out.buffer.getvalue().decode(), err.getvalue())

    return edlrecon


@pytest.fixture(scope="session")
def chain(edlrecon, tmp_path_factory):
    """A folder in which a synthetic Pathfinder was flown, reconstructed and scored, and what each printed."""
    folder = tmp_path_factory.mktemp("chain")
    lines = {
        "simulate": "simulate pathfinder --seed 1 --out {0}",
        "reconstruct": "reconstruct pathfinder {0}/record.nc --method ratios --out {0}",
        "score": "score {0}/truth.nc {0}/estimate.nc --out {0}",
    }
    return folder, {name: edlrecon(line, folder) for name, line in lines.items()}


@pytest.fixture(scope="session")
def demo(edlrecon, tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo")
    return folder, edlrecon("demo --out {0}", folder)


@pytest.fixture(scope="session")
def real_case():
    scenario, record = scenarios.load("pathfinder"), scenarios.flight_record("pathfinder")
    return Case(scenario, reconstruct_quietly(scenario, record, method="drag"), record, flight="pathfinder")


@pytest.fixture(scope="session")
def ported_case():
    scenario = scenarios.load("msl")
    truth, record = truthsim.simulate(scenario, seed=0)
    return Case(scenario, reconstruct_quietly(scenario, record, method="pressure"), record, truth)


@pytest.fixture(scope="session")
def fall():
    """A made-up truth or estimate: a fall from 150 km at 1 km/s, in which every sigma is 2 SI units."""

    def fall(content, time=None, events=None, **given):
        time = np.arange(0.0, 150.0) if time is None else np.asarray(time, dtype=float)
        widths = {None: (), "axis": (3,), "part": (4,)}
        values = {name: np.ones((len(time), *widths[second])) for name, (*_, second) in VARIABLES.items()}
        values |= {"altitude": 150e3 - 1e3 * time, "quaternion": np.tile([1.0, 0, 0, 0], (len(time), 1))}
        values |= {name: value + np.zeros_like(values[name]) for name, value in given.items()}
        sigmas = {
            name: np.full(value.shape[:1] + (3,) * (value.ndim - 1), 2.0) for name, value in values.items()
        }
        dataset = flight_dataset(
            time, values, sigmas if content == "estimate" else {}, events or {"entry": 0.0}
        )
        if content == "estimate":
            dataset["extrapolated"] = ("time", (time >= 145.0).astype(np.uint8))
            dataset["event_time_sigma"] = 0.0 * dataset.event_time + 0.5
        return dataset.assign_attrs(provenance(content, None), synthetic=1)

    return fall
