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
from validation.campaign.execution.cluster import Scheduler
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
    scheduler: Scheduler = None,
    progress: bool = True,
) -> Campaign:
    """Simulate dispersed flights, reconstruct each by every method, and score the estimates.

    Run k depends only on the scenario, `seed` and k.

    Parameters
    ----------
    scenario : Scenario, str or path
        A scenario, the name of a built-in one, or a TOML file.
    runs : int
        The number of flights.
    seed : int
        Fixes every flight.
    methods : str or iterable of str
        Methods of `recon.reconstruct`. One may name its own smoother, as "ekf:none" does.
    smoother : str, optional
        For a filter that names none: "rts" (the default), "fraser-potter" or "none".
    truth_overrides : mapping or iterable of str
        Scenario values that change the simulation, while the reconstruction keeps the scenario's own.
    out : str or path, optional
        A folder for the store, the tables and the report. Each run is committed as it ends, and the same
        call resumes or extends the campaign, and flies again any run whose row is damaged.
    workers : int, optional
        The number of local processes. By default, one for each core.
    scheduler : str or distributed.Client, optional
        A Dask cluster to use instead of local processes: its address, or a client, which is left open.
    progress : bool
        Whether to show progress on standard error.

    Returns
    -------
    Campaign
        The errors of each run, and their statistics.

    Raises
    ------
    InputError
        If an argument is refused, a method lacks its sensors, or `out` holds another campaign.
    CampaignError
        If a machine, a disk or the cluster fails. A run that fails is counted, and does not raise.

    Examples
    --------
    >>> import validation
    >>> campaign = validation.montecarlo("pathfinder", 2, methods="drag", workers=1, progress=False)
    >>> campaign
    <Campaign of pathfinder: 2 of 2 runs, 0 failed>
    """
    scenario, folder = scenarios.load(scenario), None if out is None else Path(out)
    plan = Plan.of(scenario, seed, methods, scenarios.load(scenario, truth_overrides), smoother)
    runs = whole_number("runs", runs, 1, MOST_RUNS)
    with engine_for(workers, scheduler, progress) as engine, claimed(folder, plan, runs, OUTPUTS) as store:
        if folder is not None:
            write_unfinished(store, folder)
        try:
            engine.fill([store])
            campaign = Campaign(store)
            if folder is not None:
                write_outputs(campaign, folder)
        except (KeyboardInterrupt, CampaignError):
            if folder is not None:
                with suppress(CampaignError):
                    write_unfinished(store, folder)  # again, for its count of the runs
            raise
    return campaign


def load_campaign(folder: str | os.PathLike[str]) -> Campaign:
    """Open the runs that are committed in a folder, even while more are being added.

    Parameters
    ----------
    folder : str or path
        The `out` of `montecarlo`.

    Returns
    -------
    Campaign
        The committed runs. If some are still to come, there is a warning.

    Raises
    ------
    InputError
        If the folder has no campaign, or a damaged one. Damaged runs are named, and `montecarlo` mends them.

    Examples
    --------
    >>> import tempfile, validation
    >>> with tempfile.TemporaryDirectory() as out:
    ...     _ = validation.montecarlo("pathfinder", 1, methods="drag", out=out, progress=False)
    ...     validation.load_campaign(out)
    <Campaign of pathfinder: 1 of 1 runs, 0 failed>
    """
    campaign = Campaign(Store.open(Path(folder)))
    if not campaign.finished:
        warnings.warn(f"{folder}: {verdict.state(campaign)}", stacklevel=2)
    return campaign
