"""The files beside a campaign's store. All can be made again from it."""

import csv
import math
from pathlib import Path
from typing import Any

from scenarios import InputError
from scenarios.datasets.files import provenance, replacing, write_dataset
from validation.campaign import verdict
from validation.campaign.plan import Plan
from validation.campaign.results import RUN_COLUMNS, Campaign
from validation.campaign.run import CampaignError
from validation.campaign.statistics.intervals import share
from validation.campaign.statistics.measures import FIGURES
from validation.campaign.statistics.totals import Messages
from validation.campaign.store import Store
from validation.outputs.formats import comment_lines, json_text, write_text

RUNS, ENVELOPES, REPORT, SUMMARY = OUTPUTS = ("runs.csv", "envelopes.nc", "report.html", "summary.json")


def _head(content: str, plan: Plan) -> dict[str, Any]:
    head = provenance(content, plan.scenario) | {"edlrecon_version": plan.release, "synthetic": True}
    flown = {} if plan.flown == plan.scenario else {"flown": plan.flown.to_toml()}
    return head | {"seed": plan.seed} | flown


def _write_runs(campaign: Campaign, path: Path) -> None:
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        file.write(comment_lines(_head("runs", campaign.plan)))
        writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(n if FIGURES.get(n, "1") == "1" else f"{n} [{FIGURES[n]}]" for n in RUN_COLUMNS)
        for row in campaign.rows():
            writer.writerow("" if isinstance(cell, float) and math.isnan(cell) else cell for cell in row)


def _messages(messages: Messages, plan: Plan) -> list[dict[str, Any]]:
    return [
        {"runs": count, "first_run": run, "first_seed": plan.seed_of(run), "text": text}
        for count, run, text in messages.rows()
    ]


def _summary(campaign: Campaign) -> dict[str, Any]:
    methods = {}
    for method, own in campaign.totals.items():
        worst = campaign.worst[campaign.worst.method == method].drop(columns="method")
        methods[method] = {
            "runs_failed": own.failed,
            "failed_share": dict(
                zip(("value", "low", "high"), share(own.failed / own.runs, own.runs), strict=True)
            ),
            "failures": _messages(own.failures, campaign.plan),
            "warnings": _messages(own.warnings, campaign.plan),
            "health": own.healths.table().to_dict("index"),
            "causes": dict(own.healths.causes.most_common()),
            "statistics": own.statistics().to_dict("index"),
            "consistency": verdict.records(own.consistency()),
            "worst": worst.to_dict("records"),
        }
    counts = {
        "runs_requested": campaign.requested,
        "runs_done": campaign.done,
        "runs_failed": campaign.failed,
    }
    found = {"verdict": verdict.sentences(campaign), "methods": methods}
    return _head("campaign summary", campaign.plan) | {"finished": campaign.finished} | counts | found


def _safely(error: InputError | OSError) -> CampaignError:
    return CampaignError(f"{error} The committed runs are safe. Make room, and give the same command again.")


def write_unfinished(store: Store, folder: Path) -> None:
    """Written before the first run, so that it stands whatever ends the process."""
    from validation.report.campaign import unfinished_report  # matplotlib is slow to import

    done, failed = store.settled(store.requested)
    text = verdict.unfinished(done, store.requested)
    counts = {"finished": False, "runs_requested": store.requested, "runs_done": done, "runs_failed": failed}
    try:
        write_text(
            json_text(_head("campaign summary", store.plan) | counts | {"verdict": [text]}), folder / SUMMARY
        )
        write_text(unfinished_report(store.plan), folder / REPORT)
        for name in (RUNS, ENVELOPES):
            (folder / name).unlink(missing_ok=True)
    except (InputError, OSError) as error:
        raise _safely(error) from None


def write_outputs(campaign: Campaign, folder: Path) -> None:
    """The summary goes last, so when it says that the campaign is finished the other files are whole."""
    from validation.report.campaign import report

    try:
        _write_runs(campaign, folder / RUNS)
        write_dataset(campaign.envelopes, folder / ENVELOPES)
        write_text(report(campaign), folder / REPORT)
        write_text(json_text(_summary(campaign)), folder / SUMMARY)
    except InputError as error:
        raise _safely(error) from None
