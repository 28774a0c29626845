"""Running a campaign, and opening one."""

import os
import warnings
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import scenarios
from scenarios import Scenario
from scenarios.config.overrides import Overrides
from validation.campaign import verdict
from validation.campaign.execution.claim import claimed
from validation.campaign.execution.engine import engine_for
from validation.campaign.plan import MOST_RUNS, Plan, whole_number
from validation.campaign.results import Campaign
from validation.campaign.run import CampaignError
from validation.campaign.store import Store
from validation.outputs.campaign import OUTPUTS, write_outputs, write_unfinished


def montecarlo(
    scenario: Scenario | str | os.PathLike[str],
    runs: int = 100,
    *,
    seed: int = 0,
    methods: str | Iterable[str] = "auto",
    smoother: str | None = None,
    truth_overrides: Overrides = (),
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: bool = True,
) -> Campaign:
    """Fly `runs` dispersed flights, and reconstruct each by every method.

    Run k depends only on the scenario, `seed` and k. A method may name its own smoother, as "ekf:none" does.
    `truth_overrides` change what is flown, and not what `recon` is told. With `out`, each run is committed to
    that folder as it ends, and the same call resumes or extends the campaign. `workers` is a number of local
    processes, by default one for each core. `scheduler` is the address of a Dask cluster to use instead.
    """
    scenario, folder = scenarios.load(scenario), None if out is None else Path(out)
    plan = Plan.of(scenario, seed, methods, scenarios.load(scenario, truth_overrides), smoother)
    runs = whole_number("runs", runs, 1, MOST_RUNS)
    with engine_for(workers, scheduler, progress) as engine, claimed(folder, plan, runs, OUTPUTS) as store:
        if folder is not None:
            write_unfinished(store, folder)
        try:
            engine.fill([store])
        except (KeyboardInterrupt, CampaignError):
            if folder is not None:
                with suppress(CampaignError):
                    write_unfinished(store, folder)  # again, for its count of the runs
            raise
        campaign = Campaign(store)
        if folder is not None:
            write_outputs(campaign, folder)
    return campaign


def load_campaign(folder: str | os.PathLike[str]) -> Campaign:
    """The runs that are committed in a folder, even while more are being added. An unfinished one warns."""
    campaign = Campaign(Store.open(Path(folder)))
    if not campaign.finished:
        warnings.warn(f"{folder}: {verdict.state(campaign)}", stacklevel=2)
    return campaign
