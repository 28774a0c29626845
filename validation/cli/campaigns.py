"""What `montecarlo` and `rerun` compute, write and print."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import truthsim
from recon.common.findings import SUSPECT
from scenarios import InputError, Scenario
from scenarios.datasets.files import write_dataset
from validation import api
from validation.campaign import verdict
from validation.campaign.execution.claim import other_code
from validation.campaign.plan import options_of, whole_number
from validation.campaign.run import CampaignError, cause_of, fly
from validation.campaign.store import Store
from validation.cli import jobs
from validation.cli.compiling import announcing_compilation
from validation.cli.terminal import FAILED, INTERRUPTED, fail, say, show_files, show_table
from validation.common.folder import staged
from validation.outputs.campaign import OUTPUTS
from validation.scoring.case import Case, reconstruct_quietly


@contextmanager
def stopping_cleanly(advice: str) -> Iterator[None]:
    try:
        yield
    except CampaignError as error:
        fail(error, FAILED)
    except KeyboardInterrupt:
        say(f"Interrupted. {advice}", "yellow", aside=True)
        sys.exit(INTERRUPTED)


@announcing_compilation()
def montecarlo(scenario: Scenario, runs: int, out: Path, *, strict: bool = False, **options: Any) -> None:
    with stopping_cleanly("The campaign is unfinished. The same command goes on from its committed runs."):
        campaign = api.montecarlo(scenario, runs, out=out, **options)
    say(f"{verdict.heading(scenario)}, seed {campaign.seed}. The data are synthetic.", "bold")
    say("\n".join(verdict.sentences(campaign)) + "\n")
    for table in (verdict.headline(campaign), verdict.by_health(campaign)):
        show_table(table)
        say("")
    for kind, style in (("warnings", "yellow"), ("failures", "red")):
        for text in verdict.messages(campaign, kind):
            say(text, style, aside=True)
    if lack := campaign.flown.lack(campaign.done):
        say(lack, "yellow", aside=True)
    show_files(out, OUTPUTS)
    if campaign.failed or (strict and any(own.healths.counts[SUSPECT] for own in campaign.totals.values())):
        sys.exit(FAILED)


@announcing_compilation()
def rerun(campaign: Path, run: int, out: Path, overwrite: bool) -> None:
    """A method that fails leaves the truth, the record and the other methods' files to be written."""
    with stopping_cleanly("Nothing was written."):
        store = Store.open(campaign)
    whole_number("run", run, 0, store.requested - 1)
    if out.exists() and out.samefile(campaign):
        raise InputError(f"{out}: the run's report would replace the campaign's. Choose another --out.")
    if other := other_code(store):
        say(f"The campaign is of {other}, so this run may differ.", "yellow", aside=True)
    cases, causes = {}, []
    with store.plan.unpacked(in_place=True) as plan:
        try:
            truth, record = fly(plan, run)
        except truthsim.FlightError as error:
            fail(error, FAILED)
        for label in plan.methods:
            try:
                estimate = reconstruct_quietly(plan.scenario, record, **options_of(label))
                cases[label.replace(":", "-")] = Case(plan.scenario, estimate, record, truth)
            except Exception as error:
                causes.append(f"'{label}': {cause_of(error)}")
        names = [*jobs.SIMULATED, *(f"{label}/{name}" for label in cases for name in jobs.ESTIMATED)]
        with staged(out, names := names + [jobs.REPORT] * bool(cases), overwrite) as folder:
            write_dataset(truth, folder / "truth.nc")
            record.save(folder / "record.nc")
            for label, case in cases.items():
                jobs.write_estimate(case, folder / label)
                jobs.show(case)
            if cases:
                title = f"Run {run} of the campaign of {plan.scenario.name}"
                jobs.write_report(list(cases.values()), folder / jobs.REPORT, title)
    show_files(out, names)
    if causes:
        fail(RuntimeError(" ".join(causes)), FAILED)
