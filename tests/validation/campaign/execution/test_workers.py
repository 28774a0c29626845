"""Real processes, and real signals."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import psutil
import pytest
import xarray as xr

import validation
from scenarios import InputError
from validation.campaign.execution import workers
from validation.campaign.store import Store

pytestmark = pytest.mark.skipif(os.name != "posix", reason="POSIX signals")


def same(campaign, reference):
    for name in ("runs", "statistics", "consistency"):
        pd.testing.assert_frame_equal(getattr(campaign, name), getattr(reference, name), check_exact=True)
    xr.testing.assert_identical(campaign.envelopes, reference.envelopes)
    return True


def says_unfinished(folder):
    summary = json.loads((folder / "summary.json").read_text())
    with pytest.warns(UserWarning, match="Unfinished"):
        campaign = validation.load_campaign(folder)
    return (
        not (summary["finished"] or campaign.finished)
        and "unfinished" in (folder / "report.html").read_text()
    )


def workers_of(process):
    return [child for child in process.children() if "popen_loky" in " ".join(child.cmdline())]


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_two_workers_give_the_same_numbers_even_if_one_is_killed(
    reference, again, tmp_path, until, committed
):
    with ThreadPoolExecutor() as thread:
        running = thread.submit(again, workers=2, out=tmp_path)
        until(lambda: committed(tmp_path) or running.done())
        victim = until(lambda: workers_of(psutil.Process()))[0]
        assert victim.environ()["OMP_NUM_THREADS"] == "1"
        victim.kill()
        assert same(running.result(), reference)


def test_a_run_that_kills_every_worker_is_recorded_and_tried_again_on_resuming(
    reference, again, tmp_path, monkeypatch
):
    take = workers._Worker.take

    def fatal(self, job):
        return take(self, job._replace(plan=Fatal()) if job.run == 1 else job)

    class Fatal:
        def __reduce__(self):
            return os._exit, (1,)

    monkeypatch.setattr(workers._Worker, "take", fatal)
    monkeypatch.setattr(workers, "LIVES", 2)
    campaign = again(2, workers=2, out=tmp_path)
    assert list(campaign.runs.status) == ["ok", "failed"]
    assert "worker was killed" in campaign.runs.failure[1, "drag"]
    assert same(again(out=tmp_path), reference)


def test_kill_9_loses_no_committed_run_and_leaves_no_worker(
    reference, again, start_campaign, tmp_path, until, committed
):
    process = start_campaign(tmp_path, 500, "--workers", 2)
    before = until(lambda: committed(tmp_path) >= 2 and committed(tmp_path))
    with pytest.raises(InputError, match="another process is writing"):
        again(out=tmp_path)
    assert Store.open(tmp_path).requested == 500
    children = workers_of(process)
    process.kill()
    process.wait()
    assert len(children) == 2
    until(lambda: all(map(ended, children)))
    assert committed(tmp_path) >= before
    assert says_unfinished(tmp_path)
    assert same(again(out=tmp_path), reference)
    assert json.loads((tmp_path / "summary.json").read_text())["finished"]


def test_ctrl_c_ends_with_one_message_and_the_campaign_resumes(
    reference, again, start_campaign, tmp_path, until, committed
):
    usual = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"
    process = start_campaign(tmp_path, 500, "--workers", 2, before=usual)
    until(lambda: committed(tmp_path) >= 2)
    os.killpg(process.pid, signal.SIGINT)
    _, err = process.communicate()
    assert process.returncode == 130
    assert "Traceback" not in err
    assert "\x1b" not in err
    assert err.startswith("0 of 500 runs\n")
    assert err.splitlines()[-1].startswith("Interrupted. The campaign is unfinished")
    assert json.loads((tmp_path / "summary.json").read_text())["runs_done"] == committed(tmp_path)
    assert says_unfinished(tmp_path)
    assert same(again(out=tmp_path), reference)


def test_a_full_disk_ends_with_one_message_and_the_campaign_resumes(
    reference, again, start_campaign, tmp_path, committed
):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (70_000, 70_000))"
    process = start_campaign(tmp_path, 500, "--workers", 1, before=limit)
    _, err = process.communicate()
    assert process.returncode == 1
    assert "Traceback" not in err
    assert "The committed runs are safe" in err
    assert 0 < committed(tmp_path) < 8
    assert says_unfinished(tmp_path)
    assert same(again(out=tmp_path), reference)


def test_a_campaign_ends_quietly_with_neither_psutil_nor_pgrep(start, tmp_path):
    script = (
        "import sys; sys.modules['psutil'] = None; import validation\n"
        "print(validation.montecarlo('pathfinder', 2, methods='drag', workers=2, progress=False).done)"
    )
    process = start("-c", script, env=os.environ | {"PATH": str(tmp_path)})
    assert process.communicate(timeout=200) == ("2\n", "")
