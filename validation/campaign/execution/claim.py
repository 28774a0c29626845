"""Checking and locking a campaign's folder. A folder that is refused is left as it was."""

import os
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from scenarios import InputError
from scenarios.datasets.files import package_version, writing
from validation.campaign.code import differing_parts
from validation.campaign.plan import Plan
from validation.campaign.run import preflight
from validation.campaign.store import NAME, Store, runs_named
from validation.common.folder import check_free

LOCK = ".campaign.lock"


def other_code(store: Store) -> str:
    """What flew the store's runs, if that is known to differ from this process's code, or else ""."""
    if store.plan.release != package_version():
        return f"edlrecon {store.plan.release}"
    parts = differing_parts(store.code) if store.code else ""
    return parts and f"edlrecon {store.plan.release} with other code in {parts}"


def existing(folder: Path, plan: Plan, runs: int, outputs: Sequence[str] = ()) -> Store | None:
    """The folder's store, if it has one. It must be of this plan. `outputs` must not be another command's."""
    if not os.path.lexists(folder / NAME):
        check_free(folder, [NAME, *outputs], "They do not belong to a campaign. Choose another --out.")
        return None
    store = Store.open(folder)
    if difference := plan.difference(store.plan):
        raise InputError(f"{folder}: it holds another campaign: {difference}. Choose another --out.")
    if (other := other_code(store)) and (not store.is_whole() or store.settled(runs)[0] < runs):
        damage = f"it is damaged in {runs_named(store.damaged)}, but " if store.damaged else ""
        raise InputError(
            f"{folder}: {damage}its runs are of {other}, and new ones may differ. Go on with that "
            "installation, or choose another --out."
        )
    return store


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The system frees the lock when its process ends, however that happens."""
    with ExitStack() as stack:
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            try:
                stack.enter_context(FileLock(folder / LOCK, timeout=0))
            except Timeout:
                raise InputError(
                    f"{folder}: another process is writing here. Wait for it, or stop it."
                ) from None
        yield


@contextmanager
def _taken(folder: Path | None, plan: Plan, runs: int) -> Iterator[Store]:
    if folder is None:
        yield Store.temporary(plan, runs)
        return
    with locked(folder):
        store = existing(folder, plan, runs) or Store.create(folder, plan, runs)
        store = store if store.is_whole() else store.repaired(folder)
        store.request(runs)
        if not store.code and store.settled(runs)[0] < runs:
            store.notices.append(f"{store.place} does not say which code flew its runs. New ones may differ.")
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
