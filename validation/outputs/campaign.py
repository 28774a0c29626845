"""The files beside a campaign's store. All can be made again from it."""

import csv
import json
import math
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from scenarios.datasets.files import WriteError, provenance, replacing, write_dataset
from scenarios.datasets.folders import together
from validation.campaign import verdict
from validation.campaign.plan import Plan
from validation.campaign.results import RUN_COLUMNS, Campaign
from validation.campaign.run import CampaignError
from validation.campaign.statistics.footprint import Footprint
from validation.campaign.statistics.intervals import share
from validation.campaign.statistics.measures import FIGURES
from validation.campaign.statistics.totals import Messages
from validation.campaign.store import Store
from validation.outputs.formats import comment_lines, json_text, write_text
from validation.scoring.flight_figures import unit_of

OUTPUTS = ("runs.csv", "flights.csv", "envelopes.nc", "report.html", "summary.json")
RUNS, FLIGHTS, ENVELOPES, REPORT, SUMMARY = OUTPUTS


def _head(content: str, plan: Plan) -> dict[str, Any]:
    head = provenance(content, plan.scenario) | {"edlrecon_version": plan.release, "synthetic": True}
    flown = {} if plan.flown == plan.scenario else {"flown": plan.flown.to_toml()}
    return head | {"seed": plan.seed} | flown


def _write_table(path: Path, notes: dict[str, Any], units: dict[str, str], rows: Iterable[list[Any]]) -> None:
    with (
        replacing(path) as scratch,
        scratch.open("w", encoding="utf-8", errors="replace", newline="") as file,
    ):
        file.write(comment_lines(notes))
        writer = csv.writer(file, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
        writer.writerow(name if unit == "1" else f"{name} [{unit}]" for name, unit in units.items())
        for row in rows:
            writer.writerow("" if isinstance(cell, float) and math.isnan(cell) else cell for cell in row)


def _write_runs(campaign: Campaign, path: Path) -> None:
    units = {name: FIGURES.get(name, "1") for name in RUN_COLUMNS}
    _write_table(path, _head("runs", campaign.plan), units, campaign.rows())


def _write_flights(campaign: Campaign, path: Path) -> None:
    names, lack = campaign.flown.names, campaign.flown.lack(campaign.done)
    rows = (
        [run, campaign.plan.seed_of(run), *(own.get(name, "") for name in names)]
        for run, own in campaign.true_figures()
    )
    units = {"run": "1", "seed": "1"} | {name: unit_of(name) for name in names}
    _write_table(path, _head("flights", campaign.plan) | ({"lacks": lack} if lack else {}), units, rows)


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
    footprint = Footprint.of(campaign.flown.sample(), campaign.plan.flown)
    found: dict[str, Any] = {"verdict": verdict.sentences(campaign), "methods": methods}
    found |= {"flights": campaign.flown.spread(), "footprint": footprint and footprint.figures()}
    found |= {"lacks": campaign.flown.lack(campaign.done) or None}
    return _head("campaign summary", campaign.plan) | {"finished": campaign.finished} | counts | found


def _safely(error: WriteError) -> CampaignError:
    return CampaignError(f"{error} The committed runs are safe.")


def _earlier(folder: Path) -> Any:
    """The summary of the last finished result in the folder, if there is one."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        summary = json.loads((folder / SUMMARY).read_bytes())
        return summary if summary["finished"] else summary["earlier"]
    return None


def write_unfinished(store: Store, folder: Path) -> None:
    """Written before the first run, so that it stands whatever ends the process.

    An earlier result keeps its tables and its report, and its summary stays inside the new one.
    """
    from validation.report.campaign import unfinished_report  # matplotlib is slow to import

    (done, failed), earlier = store.settled(store.requested), _earlier(folder)
    if earlier and done == store.requested:
        return
    counts = {"finished": False, "runs_requested": store.requested, "runs_done": done, "runs_failed": failed}
    summary = _head("campaign summary", store.plan) | counts
    summary |= {"verdict": [verdict.unfinished(done, store.requested)]} | (
        {"earlier": earlier} if earlier else {}
    )
    try:
        write_text(json_text(summary), folder / SUMMARY)
        if not (earlier or (folder / RUNS).exists()):
            write_text(unfinished_report(store.plan), folder / REPORT)
    except WriteError as error:
        raise _safely(error) from None


def write_outputs(campaign: Campaign, folder: Path) -> None:
    """No file is replaced until all are whole. The summary, which says so, goes last."""
    from validation.report.campaign import report

    try:
        with together(folder, OUTPUTS) as new:
            _write_runs(campaign, new / RUNS)
            _write_flights(campaign, new / FLIGHTS)
            write_dataset(campaign.envelopes, new / ENVELOPES)
            write_text(report(campaign), new / REPORT)
            write_text(json_text(_summary(campaign)), new / SUMMARY)
    except WriteError as error:
        raise _safely(error) from None
