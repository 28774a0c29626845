"""What a campaign found, in a few sentences and one table."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from scenarios import Scenario
from validation.campaign.results import Campaign
from validation.campaign.statistics.healths import RATIOS
from validation.campaign.statistics.intervals import share
from validation.campaign.statistics.totals import Messages
from validation.common.words import MISSING, Table, amount, between, listed, number, title, with_unit
from validation.scoring.consistency.pooling import CONSISTENT
from validation.scoring.health import FAR_OFF
from validation.scoring.regions import Scored

HEADLINE = (
    "density",
    "density_at_altitude",
    "temperature",
    "altitude_at_parachute",
    "position_at_parachute",
    "nees",
    "nis",
)
CONVINCING = 100  # runs needed for a sigma that is a third off to be likely to fail a test
NAMED = 3  # failed tests that a sentence names


def heading(scenario: Scenario) -> str:
    return f"Monte Carlo campaign of {scenario.name}"


def unfinished(done: int, requested: int) -> str:
    return f"Unfinished: {done} of {requested} runs are committed. The same command goes on from there."


def state(campaign: Campaign) -> str:
    if not campaign.finished:
        return unfinished(campaign.done, campaign.requested)
    if not campaign.failed:
        return f"All {campaign.done} runs succeeded." if campaign.done > 1 else "The one run succeeded."
    return (
        f"{campaign.failed} of {campaign.done} runs failed. The errors below are those of the others, so "
        "they may be optimistic."
    )


def figure_title(name: str, unit: str) -> str:
    return with_unit(name.upper() if name in ("nees", "nis") else title(name), unit)


def with_interval(row: Any, name: str) -> str:
    return between(row[name], row[f"{name}_low"], row[f"{name}_high"])


def records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.reset_index().to_dict("records")


def failed_tests(campaign: Campaign, method: str) -> list[dict[Any, Any]]:
    """The rows of the consistency table that this method fails."""
    rows = records(campaign.consistency)
    return [row for row in rows if row["method"] == method and row["verdict"] != CONSISTENT]


def _size(campaign: Campaign, method: str) -> str:
    rows = {row["figure"]: row for row in records(campaign.statistics) if row["method"] == method}
    names = [name for name in ("density", "temperature", "position_at_parachute") if name in rows]
    names += ["position"] * ("position_at_parachute" not in rows and "position" in rows)
    sizes = [f"{amount(rows[name]['rms'], rows[name]['unit'])} in {title(name)}" for name in names]
    return f"The rms error is {listed(sizes)}."


def _trust(campaign: Campaign, method: str) -> str:
    own, failed = campaign.totals[method], failed_tests(campaign, method)
    tests = len(own.pool.sums)
    if not failed:
        weak = " So few runs can detect only a gross error." if own.runs - own.failed < CONVINCING else ""
        return f"Its sigmas pass all {tests} tests.{weak}"
    named = [f"{row['statistic']} of {row['subject']}, {row['span']}: {row['verdict']}" for row in failed]
    more = "; and more" if len(named) > NAMED else ""
    return f"Its sigmas fail {len(failed)} of {tests} tests ({'; '.join(named[:NAMED])}{more})."


def sentences(campaign: Campaign) -> list[str]:
    lines = [state(campaign)]
    for method, own in campaign.totals.items():
        found = (
            f"{_size(campaign, method)} {_trust(campaign, method)}" if own.runs > own.failed else "No result."
        )
        lines.append(f"'{method}': {found}")
    return lines


def in_brief(campaign: Campaign) -> list[str]:
    """Two sentences: how the runs went, with the errors of a lone method; and whether the sigmas held."""
    solved = [method for method, own in campaign.totals.items() if own.runs > own.failed]
    if not solved:
        return [state(campaign)]
    tests = []
    for method in solved:
        failed, count = len(failed_tests(campaign, method)), len(campaign.totals[method].pool.sums)
        tests.append(f"of '{method}' {f'fail {failed} of' if failed else 'pass all'} {count} tests")
    few = ", but so few runs can detect only a gross error" * (campaign.done - campaign.failed < CONVINCING)
    size = f" {_size(campaign, solved[0])}" if len(campaign.methods) == 1 else ""
    return [state(campaign) + size, f"The sigmas {', and those '.join(tests)}{few}."]


def messages(campaign: Campaign, kind: str) -> Iterator[str]:
    """A sentence for each kind of message. `kind` is "failures" or "warnings"."""
    for method, own in campaign.totals.items():
        kept: Messages = getattr(own, kind)
        for count, run, text in kept.rows():
            verb = "failed" if kind == "failures" else "warned"
            first = f"Run {run}, seed {campaign.plan.seed_of(run)}"
            yield f"'{method}' {verb} in {count} of {own.runs} runs. {first}: {text}"


def side_by_side(campaign: Campaign, names: tuple[str, ...], caption: str) -> Table:
    """A column for each method. It has each error's rms over the runs, and the mean NEES and NIS."""
    found = {(row["figure"], row["method"]): row for row in records(campaign.statistics)}
    units, rows = {name: row["unit"] for (name, _), row in found.items()}, []
    for name in (name for name in names if name in units):
        kind = "mean" if name in ("nees", "nis") else "rms"
        own = [found.get((name, method)) for method in campaign.methods]
        cells = [MISSING if row is None else with_interval(row, kind) for row in own]
        rows.append([f"{kind} {figure_title(name, units[name])}", *cells])
    failed = [
        "{:.1f} ({:.1f} to {:.1f})".format(*(100.0 * end for end in share(own.failed / own.runs, own.runs)))
        if own.runs
        else MISSING
        for own in campaign.totals.values()
    ]
    return Table(caption, ["", *campaign.methods], [*rows, ["failed runs [%]", *failed]])


def by_health(campaign: Campaign) -> Table:
    rows = [
        [
            row["method"],
            row["health"],
            str(row["runs"]),
            str(row["far_off"]),
            *(number(row[name]) for name in RATIOS),
        ]
        for row in records(campaign.health)
    ]
    header = ["Method", "Health", "Runs", "Far off", *(f"{name.capitalize()} error/sigma" for name in RATIOS)]
    return Table(f"By health. Far off is above {FAR_OFF:g} sigma rms in a segment or a band", header, rows, 2)


def headline(campaign: Campaign) -> Table:
    return side_by_side(
        campaign,
        HEADLINE,
        f"With 95 % confidence intervals. Atmosphere from {Scored.of(campaign.scenario).name}",
    )
