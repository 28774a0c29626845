"""Runs on this machine: in this process, or in a process for each core."""

import gc
import os
import pickle
import signal
import socket
import threading
import time
import warnings
from collections.abc import Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any, NamedTuple

from loky import ProcessPoolExecutor
from loky.backend.context import LokyContext
from loky.backend.process import LokyProcess

from validation.campaign.code import CODE, differing_parts
from validation.campaign.plan import Plan
from validation.campaign.run import CampaignError, Outcome, lost, perform

LIVES = 3  # workers that one run may crash before it is recorded as failed
ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}


class Job(NamedTuple):
    campaign: int
    plan: Plan
    run: int


Results = Generator[tuple[Job, Outcome], None, None]


def in_this_process(jobs: Iterator[Job]) -> Results:
    for job in jobs:
        yield job, perform(job.plan, job.run)


def perform_with_same_code(code: dict[str, str], plan: bytes, run: int) -> Outcome:
    """The code is compared before the plan is unpacked, since other code may have another schema."""
    if parts := differing_parts(code):
        raise CampaignError(
            f"A worker on {socket.gethostname()} has other code than this process, in {parts}. None of its "
            "runs is kept. Install the same code everywhere, restart every process, and give the same "
            "command again."
        )
    return perform(pickle.loads(plan), run)


class _Call(NamedTuple):
    job: Job

    def __reduce__(self) -> tuple[Any, ...]:
        return perform_with_same_code, (CODE, pickle.dumps(self.job.plan), self.job.run)


def packed_run(job: Job) -> bytes:
    """Bytes on which a worker calls `pickle.loads`, which does the run and returns its outcome."""
    return pickle.dumps(_Call(job))


class _Process(LokyProcess):  # type: ignore[misc]
    """With neither psutil nor pgrep, loky falls back on `kill`, which its own processes cannot do."""

    def kill(self) -> None:
        self.terminate()


class _Context(LokyContext):  # type: ignore[misc]
    Process = _Process


def _serve(parent: int) -> None:
    """Set up a worker: it ignores Ctrl-C, and exits when its parent does, even if that is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    gc.freeze()  # loky may collect garbage every second, and need not search the libraries for it
    gc.set_threshold(20_000)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=watch, daemon=True).start()


class _Worker:
    """One process with its own executor, so that a crash is attributed only to the run that caused it."""

    def __init__(self) -> None:
        self._executor = self._started()

    @staticmethod
    def _started() -> ProcessPoolExecutor:
        executor = ProcessPoolExecutor(
            1, context=_Context(), initializer=_serve, initargs=(os.getpid(),), env=ONE_THREAD
        )
        executor.submit(int)  # so that it imports the libraries while it waits for its first run
        return executor

    def take(self, job: Job) -> Future[Outcome]:
        try:
            future: Future[Outcome] = self._executor.submit(pickle.loads, packed_run(job))
        except BrokenExecutor:
            self.stop()
            self._executor = self._started()
            return self.take(job)
        return future

    def stop(self) -> None:
        self._executor.shutdown(kill_workers=True)


def in_processes(jobs: Iterator[Job], count: int) -> Results:
    """The first run goes alone. If the kernels need compiling, the other workers then find them on disk."""
    # loky needs psutil or pgrep only to find a worker's children, and ours leave none.
    warnings.filterwarnings("ignore", "Failed to kill subprocesses", module="loky")
    workers = [_Worker() for _ in range(count)]
    busy: dict[Future[Outcome], tuple[_Worker, Job, int]] = {}
    idle, waiting = workers[:1], workers[1:]
    try:
        while True:
            while idle and (job := next(jobs, None)):
                worker = idle.pop()
                busy[worker.take(job)] = worker, job, LIVES
            if not busy:
                return
            for future in wait(busy, return_when=FIRST_COMPLETED).done:
                worker, job, lives = busy.pop(future)
                died = isinstance(future.exception(), BrokenExecutor | MemoryError)
                if died and lives > 1:
                    busy[worker.take(job)] = worker, job, lives - 1
                    continue
                cause = f"Its worker was killed or ran out of memory, {LIVES} times."
                yield job, lost(job.plan, cause) if died else future.result()
                idle, waiting = [*idle, worker, *waiting], []
    finally:
        for worker in workers:
            worker.stop()
