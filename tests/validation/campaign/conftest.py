import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

import validation
from validation.campaign.store import NAME, Store

RUNS = 8


@pytest.fixture(scope="session")
def reference():
    """A campaign in this process, in order and undisturbed."""
    return validation.montecarlo("pathfinder", RUNS, seed=5, methods="drag", workers=1, progress=False)


@pytest.fixture
def without_figures(monkeypatch):
    monkeypatch.setattr("validation.report.campaign.report", lambda campaign: "")


@pytest.fixture
def again(without_figures):
    """The reference campaign, with other options."""

    def again(runs=RUNS, scenario="pathfinder", **options):
        usual = {"seed": 5, "methods": "drag", "progress": False} | (
            {} if "scheduler" in options else {"workers": 1}
        )
        return validation.montecarlo(scenario, runs, **usual | options)

    return again


@pytest.fixture
def start(reference):
    """Start a Python process in a group of its own. It and its children end with the test."""
    started = []

    def start(*arguments, **options):
        pipes = {
            "stdout": subprocess.PIPE,
            "stderr": subprocess.PIPE,
            "text": True,
            "start_new_session": True,
        }
        started.append(psutil.Popen([sys.executable, *map(str, arguments)], **pipes | options))
        return started[-1]

    yield start
    for process in started:
        with suppress(psutil.NoSuchProcess):
            for own in [*process.children(recursive=True), process]:
                own.kill()
        process.communicate()


@pytest.fixture
def start_campaign(start):
    def start_campaign(folder, runs, *more, before=""):
        line = ["montecarlo", "pathfinder", "--seed", 5, "--method", "drag", "--runs", runs, "--out", folder]
        return start("-c", f"from validation.cli import main\n{before}\nmain()", *line, *more)

    return start_campaign


@pytest.fixture(scope="session")
def until():
    """Wait for a condition. The limit only ends a hang."""

    def until(condition):
        for _ in range(6000):
            if found := condition():
                return found
            time.sleep(0.05)
        pytest.fail("It never happened.")

    return until


@pytest.fixture(scope="session")
def committed():
    return lambda folder: Store.open(folder).settled(10**6)[0] if (folder / NAME).exists() else 0
