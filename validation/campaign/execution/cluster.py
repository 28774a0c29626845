"""Runs on a Dask cluster. The plan travels with each, and its digest comes back, so no disk is shared."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from itertools import islice
from typing import Any

from threadpoolctl import threadpool_limits

from scenarios import InputError
from validation.campaign.execution.workers import Job, Results
from validation.campaign.plan import Plan
from validation.campaign.run import CampaignError, Outcome, lost, perform

CONNECT, RECOUNT = 10.0, 2.0  # s
QUEUED = 2  # runs in hand for each of the cluster's threads


def _on_one_thread(plan: Plan, run: int) -> Outcome:
    threadpool_limits(1)
    return perform(plan, run)


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "scheduler: Dask is not installed. Install edlrecon with its extra 'cluster'."
        ) from None
    try:
        return Client(address, timeout=CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"scheduler: no Dask scheduler answers at '{address}' ({error!s:.100}). Give the address that "
            "`dask scheduler` prints."
        ) from None


def _lost_scheduler() -> CampaignError:
    return CampaignError(
        "The Dask scheduler has gone. The committed runs are safe. Start it, and give the same command again."
    )


def _outcome(job: Job, future: Future[Outcome]) -> Outcome:
    from distributed import KilledWorker

    if future.cancelled():
        raise _lost_scheduler()
    error = future.exception()
    if isinstance(error, KilledWorker | MemoryError):
        return lost(job.plan, "Its workers were killed or ran out of memory.")
    if error is not None:
        raise CampaignError(
            f"A worker could not do run {job.run}: {error!s:.300}. Install this release of edlrecon on every "
            "worker, and give the same command again."
        )
    return future.result()


def _threads(client: Any) -> int:
    try:
        if client.status == "running":
            return sum(client.nthreads().values())
    except (OSError, RuntimeError):
        pass
    raise _lost_scheduler()


def on_cluster(jobs: Iterator[Job], client: Any, note: Callable[[str], None]) -> Results:
    """Workers may come and go. The scheduler gives a dead worker's runs to another."""
    busy: dict[Future[Outcome], Job] = {}
    executor, threads, counted = client.get_executor(pure=False), -1, -RECOUNT
    while True:
        if time.monotonic() > counted + RECOUNT:
            before, threads, counted = threads, _threads(client), time.monotonic()
            if before and not threads:
                note("The cluster has no workers. Waiting for one.")
        for job in islice(jobs, max(QUEUED * max(threads, 1) - len(busy), 0)):
            if client.status != "running":
                raise _lost_scheduler()
            busy[executor.submit(_on_one_thread, job.plan, job.run)] = job
        if not busy:
            return
        for future in wait(busy, RECOUNT, FIRST_COMPLETED).done:
            job = busy.pop(future)
            yield job, _outcome(job, future)
