"""Performing the runs that the stores lack, and committing each as it ends."""

import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from loky import cpu_count

from scenarios import InputError
from validation.campaign.execution.cluster import Scheduler, connect, on_cluster
from validation.campaign.execution.progress import Progress
from validation.campaign.execution.workers import Job, in_processes, in_this_process
from validation.campaign.plan import whole_number
from validation.campaign.run import MACHINE_ERRORS, CampaignError
from validation.campaign.store import Store

MOST_WORKERS = 1024


@dataclass(frozen=True)
class Engine:
    workers: int
    client: Any
    progress: bool

    def fill(self, stores: Sequence[Store]) -> None:
        stores = list(dict.fromkeys(stores))
        for notice in (notice for store in stores for notice in store.notices):
            if self.progress:
                print(f"Warning: {notice}", file=sys.stderr)
            else:
                warnings.warn(notice, stacklevel=3)
        done, failed = map(sum, zip(*(store.settled(store.requested) for store in stores), strict=True))
        total = sum(store.requested for store in stores)
        jobs = (Job(n, store.plan, run) for n, store in enumerate(stores) for run in store.missing())
        with Progress(total, done, failed, self.progress) as progress:
            if self.client is not None:
                results = on_cluster(jobs, self.client, progress.note)
            elif (count := min(self.workers, total - done)) > 1:
                results = in_processes(jobs, count)
            else:
                results = in_this_process(jobs)
            try:
                with closing(results):
                    for job, outcome in results:
                        stores[job.campaign].commit(job.run, outcome)
                        progress.advance(outcome.failed)
            except MACHINE_ERRORS as error:
                raise CampaignError(
                    f"The machine could not do a run: {error!r}. The committed runs are safe. Free some "
                    "disk or memory, and give the same command again."
                ) from None


@contextmanager
def engine_for(workers: int | None, scheduler: Scheduler, progress: bool) -> Iterator[Engine]:
    """Without `workers`, as many as the cores that this process may use."""
    if scheduler is None:
        count = cpu_count() if workers is None else whole_number("workers", workers, 1, MOST_WORKERS)
        yield Engine(count, None, progress)
    elif workers is not None:
        raise InputError("workers: a cluster has its own. Give either workers or a scheduler.")
    else:
        with connect(scheduler) as client:
            yield Engine(0, client, progress)
