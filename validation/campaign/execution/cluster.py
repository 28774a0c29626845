"""Runs on a Dask cluster. The plan travels with each, and its digest comes back, so no disk is shared."""

import pickle
import time
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, suppress
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeAlias

from scenarios import InputError
from validation.campaign.execution.workers import Job, Results, packed_run
from validation.campaign.run import MACHINE_ERRORS, CampaignError, Outcome, lost

if TYPE_CHECKING:
    from distributed import Client

Scheduler: TypeAlias = "str | Client | None"

CONNECT, RECOUNT, CLOSE = 10.0, 2.0, 2.0  # s
SILENCE = 30.0  # s without an answer, after which a scheduler is given up
QUEUED = 2  # runs in hand for each of the cluster's threads


@contextmanager
def connect(scheduler: Scheduler) -> Iterator[Any]:
    """A client for an address, which is closed afterwards. The caller's own client is left open."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "scheduler: Dask is not installed. Install edlrecon with its extra 'cluster'."
        ) from None
    if isinstance(scheduler, Client):
        if scheduler.asynchronous or scheduler.status != "running":
            state = "asynchronous" if scheduler.asynchronous else "not connected"
            raise InputError(f"scheduler: this client is {state}. Give an open, synchronous one.")
        yield scheduler
        return
    try:
        client = Client(scheduler, timeout=CONNECT, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        secure = " For TLS, check the certificates in Dask's configuration." * ("tls://" in str(scheduler))
        raise InputError(
            f"scheduler: no Dask scheduler answers at '{scheduler}' ({error!s:.100}). Give the address that "
            f"`dask scheduler` prints.{secure}"
        ) from None
    try:
        yield client
    finally:
        with suppress(OSError):  # a scheduler that is silent lets this time out
            client.close(timeout=CLOSE)


def _lost_scheduler(how: str = "has gone, or has stopped answering") -> CampaignError:
    return CampaignError(
        f"The Dask scheduler {how}. The committed runs are safe. Start it, and give the same command again."
    )


def _outcome(job: Job, future: Future[Outcome]) -> Outcome:
    from distributed import KilledWorker

    if future.cancelled():
        raise _lost_scheduler()
    error = future.exception()
    if isinstance(error, KilledWorker | MemoryError):
        return lost(job.plan, "Its workers were killed or ran out of memory.")
    if isinstance(error, CampaignError):
        raise error
    if error is not None:
        cure = (
            "Check its disk and its connection"
            if isinstance(error, MACHINE_ERRORS)
            else "Install the same code of edlrecon on every worker, restart them"
        )
        raise CampaignError(
            f"A worker could not do run {job.run}: {error!s:.300}. {cure}, and give the same command again."
        )
    return future.result()


def _threads(client: Any) -> list[int]:
    """Each worker's. To ask for them also shows that the scheduler still answers."""
    try:
        if client.status == "running":
            return list(client.nthreads(callback_timeout=SILENCE).values())
    except TimeoutError:
        raise _lost_scheduler(f"has not answered for {SILENCE:g} s") from None
    except (OSError, RuntimeError):
        pass
    raise _lost_scheduler()


def _remark(threads: list[int]) -> str:
    if not threads:
        return "The cluster has no workers. Waiting for one."
    if max(threads) > 1:
        return "A worker does one run at a time, however many threads it has. Start more, each with one."
    return ""


def on_cluster(jobs: Iterator[Job], client: Any, note: Callable[[str], None]) -> Results:
    """Workers may come and go. The scheduler gives a dead worker's runs to another.

    Dask sees a run only as bytes for `pickle.loads`. So the scheduler needs no edlrecon, and a worker that
    lacks it, or has an older one, answers with an error.
    """
    busy: dict[Future[Outcome], Job] = {}
    executor, threads, counted, remark = client.get_executor(pure=False), [], -RECOUNT, ""
    while True:
        if time.monotonic() > counted + RECOUNT:
            threads, counted = _threads(client), time.monotonic()
            before, remark = remark, _remark(threads)
            if remark and remark != before:
                note(remark)
        for job in islice(jobs, max(QUEUED * max(sum(threads), 1) - len(busy), 0)):
            if client.status != "running":
                raise _lost_scheduler()
            busy[executor.submit(pickle.loads, packed_run(job))] = job
        if not busy:
            return
        for future in wait(busy, RECOUNT, FIRST_COMPLETED).done:
            job = busy.pop(future)
            yield job, _outcome(job, future)
