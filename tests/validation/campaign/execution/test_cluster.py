"""A real Dask scheduler and two workers on the loopback, each started as its user would."""

import json
import os
import shutil
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pandas as pd
import pytest

import recon
import validation
from scenarios import InputError
from validation.campaign import run
from validation.campaign.execution import cluster
from validation.campaign.execution.cluster import connect

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def started(start, tmp_path, until):
    """A scheduler, and its address."""
    file = tmp_path / "scheduler.json"
    scheduler = start("-m", "dask", "scheduler", *LOCAL, "--port", 0, "--scheduler-file", file, **QUIET)
    text = until(lambda: file.exists() and file.read_text().strip().endswith("}") and file.read_text())
    return scheduler, json.loads(text)["address"]


@pytest.fixture
def start_worker(start, started, tmp_path):
    def start_worker(name, **options):
        (home := tmp_path / name).mkdir()
        flags = [*LOCAL, "--nthreads", 1, "--no-nanny", "--name", name]
        return start("-m", "dask", "worker", started[1], *flags, cwd=home, **QUIET | options)

    return start_worker


def test_a_cluster_gives_the_same_numbers_with_a_worker_killed_midway(
    reference, again, started, start_worker, tmp_path, until, committed
):
    (scheduler, address), out = started, tmp_path / "out"
    workers = [start_worker(name) for name in ("first", "second")]

    with connect(address) as client, ThreadPoolExecutor() as thread:
        client.wait_for_workers(2)
        running = thread.submit(again, out=out, scheduler=address)
        until(lambda: committed(out) or running.done())
        assert all(client.processing().values())  # so the kill takes runs with it
        workers[0].kill()
        pd.testing.assert_frame_equal(running.result().runs, reference.runs, check_exact=True)
        assert not list((tmp_path / "second").iterdir())

        running = thread.submit(again, 500, out=out, scheduler=address)
        until(lambda: committed(out) > 8 or running.done())
        scheduler.kill()
        with pytest.raises(validation.CampaignError, match="scheduler has gone"):
            running.result()
    assert not json.loads((out / "summary.json").read_text())["finished"]


def test_a_worker_with_other_code_is_refused_and_a_silent_scheduler_is_given_up(
    again, started, start_worker, tmp_path, until, committed, monkeypatch
):
    (scheduler, address), out, other = started, tmp_path / "out", tmp_path / "other"
    shutil.copytree(Path(recon.__file__).parent, other / "recon", ignore=shutil.ignore_patterns("*.nb?"))
    with (other / "recon" / "reconstruction.py").open("a") as file:
        file.write("EDITED = True\n")
    paths = os.pathsep.join([str(other), os.environ.get("PYTHONPATH", "")])
    worker = start_worker("edited", env=os.environ | {"PYTHONPATH": paths})
    with pytest.raises(validation.CampaignError, match=r"other code than this process, in recon\."):
        again(out=out, scheduler=address)
    assert committed(out) == 0

    worker.kill()
    monkeypatch.setattr(cluster, "SILENCE", 1.0)
    count = cluster._threads
    monkeypatch.setattr(cluster, "_threads", lambda client: scheduler.suspend() or count(client))
    with pytest.raises(validation.CampaignError, match="has not answered for 1 s"):
        again(out=out, scheduler=address)


def test_a_client_is_left_open_and_its_worker_s_threads_take_turns(reference, again, monkeypatch):
    from distributed import Client, LocalCluster

    inside, crowds, threads, digest = [], [], set(), run._digest

    def watched(*arguments):
        inside.append(True)
        threads.add(threading.get_ident())
        found = digest(*arguments)
        crowds.append(len(inside))
        inside.pop()
        return found

    monkeypatch.setattr(run, "_digest", watched)
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=1, threads_per_worker=2, processes=False, **options) as local,
        Client(local, set_as_default=False) as client,
    ):
        pd.testing.assert_frame_equal(again(4, scheduler=client).runs, reference.runs[:4], check_exact=True)
        assert client.submit(abs, -1).result() == 1
    assert (len(threads), crowds) == (2, [1] * 4)
    with pytest.raises(InputError, match="not connected"):
        again(scheduler=client)


def test_without_dask_the_message_names_the_extra(again, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="extra 'cluster'"):
        again(scheduler="unused")
