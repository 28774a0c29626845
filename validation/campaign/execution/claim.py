"""Checking and locking a campaign's folder. A folder that is refused is left as it was."""

import os
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from scenarios import InputError
from validation.campaign.plan import Plan
from validation.campaign.run import preflight
from validation.campaign.store import NAME, Store
from validation.common.folder import check_free

LOCK = ".campaign.lock"


def existing(folder: Path, plan: Plan, runs: int, outputs: Sequence[str] = ()) -> Store | None:
    """The folder's store, if it has one. It must be of this plan. `outputs` must not be another command's."""
    if not os.path.lexists(folder / NAME):
        check_free(folder, [NAME, *outputs], "They do not belong to a campaign. Choose another --out.")
        return None
    store = Store.open(folder)
    if difference := plan.difference(store.plan):
        raise InputError(f"{folder}: it holds another campaign: {difference}. Choose another --out.")
    if store.plan.release != plan.release and store.settled(runs)[0] < runs:
        raise InputError(
            f"{folder}: its runs are of edlrecon {store.plan.release}, and those of {plan.release} may "
            "differ. Add to them with that release, or choose another --out."
        )
    return store


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system frees the lock when its process ends, however that happens."""
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            stack.enter_context(FileLock(folder / LOCK, timeout=0))
        except Timeout:
            raise InputError(f"{folder}: another process is writing here. Wait for it, or stop it.") from None
        except OSError as error:
            raise InputError(
                f"{folder}: cannot be written ({error.strerror}). Choose another --out."
            ) from None
        yield


@contextmanager
def _taken(folder: Path | None, plan: Plan, runs: int) -> Iterator[Store]:
    if folder is None:
        yield Store.temporary(plan, runs)
        return
    with locked(folder):
        store = existing(folder, plan, runs) or Store.create(folder, plan, runs)
        store.request(runs)
        yield store


def claimed(
    folder: Path | None, plan: Plan, runs: int, outputs: Sequence[str]
) -> AbstractContextManager[Store]:
    if folder is None or existing(folder, plan, runs, outputs) is None:
        preflight(plan)
    return _taken(folder, plan, runs)


@contextmanager
def claimed_together(folder: Path | None, wanted: Sequence[tuple[Plan, int]]) -> Iterator[list[Store]]:
    """A store for each plan and its number of runs, in a folder named for the plan. Equal plans share one."""
    names = [plan.fingerprint() + ("" if folder else f" {runs}") for plan, runs in wanted]
    distinct = dict(zip(names, wanted, strict=True))
    for name, (plan, runs) in distinct.items():
        if folder is None or existing(folder / name, plan, runs) is None:
            preflight(plan)
    with ExitStack() as stack:
        stores = {
            name: stack.enter_context(_taken(folder and folder / name, *own))
            for name, own in distinct.items()
        }
        yield [stores[name] for name in names]
