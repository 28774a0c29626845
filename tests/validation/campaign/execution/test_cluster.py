"""A real Dask scheduler and two workers on the loopback, each started as its user would."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace

import pandas as pd
import pytest

import validation
from scenarios import InputError
from validation.campaign.execution.cluster import connect, on_cluster
from validation.campaign.execution.workers import Job

QUIET = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}


def test_a_cluster_gives_the_same_numbers_with_a_worker_killed_midway(
    reference, again, start, tmp_path, until, committed
):
    file, out = tmp_path / "scheduler.json", tmp_path / "out"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    scheduler = start("-m", "dask", "scheduler", *local, "--port", 0, "--scheduler-file", file, **QUIET)
    address = json.loads(
        until(lambda: file.exists() and file.read_text().strip().endswith("}") and file.read_text())
    )["address"]
    workers = []
    for name in ("first", "second"):
        (home := tmp_path / name).mkdir()
        flags = [*local, "--nthreads", 1, "--no-nanny", "--name", name]
        workers.append(start("-m", "dask", "worker", address, *flags, cwd=home, **QUIET))

    with closing(connect(address)) as client, ThreadPoolExecutor() as thread:
        client.wait_for_workers(2)
        running = thread.submit(again, out=out, scheduler=address)
        until(lambda: committed(out) or running.done())
        assert all(client.processing().values())  # so the kill takes runs with it
        workers[0].kill()
        pd.testing.assert_frame_equal(running.result().runs, reference.runs, check_exact=True)
        assert not list((tmp_path / "second").iterdir())

        with pytest.raises(validation.CampaignError, match="Install this release"):
            list(on_cluster(iter([Job(0, replace(reference.plan, release="0.0.1"), 0)]), client, print))

        running = thread.submit(again, 500, out=out, scheduler=address)
        until(lambda: committed(out) > 8 or running.done())
        scheduler.kill()
        with pytest.raises(validation.CampaignError, match="scheduler has gone"):
            running.result()
    assert not json.loads((out / "summary.json").read_text())["finished"]


def test_without_dask_the_message_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="extra 'cluster'"):
        connect("unused")
