"""Running the cases, and holding what they measure to what is allowed."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.stats import chi2

import scenarios
from scenarios import InputError
from validation.campaign.execution.claim import claimed_together
from validation.campaign.execution.engine import Engine
from validation.campaign.plan import options_of
from validation.campaign.results import Campaign
from validation.campaign.run import cause_of
from validation.campaign.statistics.digest import Digest
from validation.campaign.statistics.measures import FIGURES, figures_of
from validation.campaign.statistics.totals import Totals
from validation.gates.limits import CONSISTENCY, Gate
from validation.scoring.archive import compare
from validation.scoring.case import reconstruct_quietly
from validation.scoring.consistency.pooling import ALLOWED, chance_bounds
from validation.scoring.consistency.tally import RATIO, STANDSTILL
from validation.scoring.health import causes_of, health_of

NOT_GIVEN = "The method does not give this figure in every run."


@dataclass(frozen=True)
class Result:
    case: str
    method: str
    limit: str
    measured: float
    low: float
    high: float
    unit: str = "1"
    note: str = ""

    @property
    def passed(self) -> bool:
        """What was not measured has not passed."""
        return self.low <= self.measured <= self.high


def rms_allowance(runs: int, chance: float) -> float:
    """The factor by which the rms of so many runs passes its true value with this chance.

    It is for a run that is one normal error. A sum of several has a lighter tail (Székely and Bakirov, 2003).
    """
    return math.sqrt(chi2.isf(chance, runs) / runs)


def judged(gate: Gate, method: str, totals: Totals) -> Iterator[Result]:
    solved, head = totals.runs - totals.failed, (gate.name, method)
    causes = [f"Run {run}: {text}" for _, run, text in totals.failures.rows()]
    yield Result(*head, "failed runs", totals.failed, 0, 0, note=" ".join(causes))
    if not solved:
        return
    whole = totals.figures.count == solved
    found = dict(
        zip(FIGURES, np.where(whole, [totals.figures.rms()[0], *totals.extremes], np.nan).T, strict=True)
    )
    notes = {name: "" if given else NOT_GIVEN for name, given in zip(FIGURES, whole, strict=True)}
    for name, limit in gate.limits.rms.items():
        most = limit * rms_allowance(solved, gate.chance)
        yield Result(*head, f"rms {name}", found[name][0], 0.0, most, FIGURES[name], notes[name])
    for name, (low, high) in gate.limits.ranges.items():
        farthest = max(found[name][1:], key=lambda value: abs(value - 0.5 * (low + high)))
        yield Result(*head, f"within {name}", farthest, low, high, FIGURES[name], notes[name])
    if health := gate.limits.health:
        yield Result(*head, f"runs not {health}", solved - totals.healths.counts[health], 0, 0)
    for cause in gate.limits.causes:
        named = f"They named: {'; '.join(totals.healths.causes) or 'nothing'}."
        missed = solved - totals.healths.causes[cause]
        yield Result(*head, f"runs not naming {cause}", missed, 0, 0, note=named * bool(missed))
    for name in gate.limits.consistent:
        statistic, sums = CONSISTENCY[name][0], totals.pool.sums.get(CONSISTENCY[name])
        if sums is None:
            yield Result(*head, f"consistent {name}", math.nan, math.nan, math.nan, note=NOT_GIVEN)
            continue
        _, low, high = chance_bounds(statistic, sums, gate.chance)
        value, slack = math.sqrt(sums.mean) if statistic == RATIO else sums.mean, ALLOWED[statistic]
        yield Result(*head, f"consistent {name}", value, low * (1.0 - slack), high * (1.0 + slack))
        if slow := totals.pool.sums.get((RATIO, name, STANDSTILL)):  # where a conservative sigma is allowed
            most = chance_bounds(RATIO, slow, gate.chance)[2] * (1.0 + slack)
            yield Result(*head, f"consistent {name} {STANDSTILL}", math.sqrt(slow.mean), 0.0, most)


def _replayed(gate: Gate, flight: str, method: str) -> Totals:
    scenario, totals = gate.plan.scenario, Totals()
    try:
        estimate = reconstruct_quietly(scenario, scenarios.flight_record(flight), **options_of(method))
        figures = figures_of(scenario, compare(flight, estimate), estimate, [])
        totals.add(0, Digest(method, figures=figures, health=health_of(estimate), causes=causes_of(estimate)))
    except InputError as error:
        totals.add(0, Digest(method, cause_of(error)))
    return totals


def judge(gates: Sequence[Gate], engine: Engine) -> list[Result]:
    flown = [gate for gate in gates if gate.limits.flight is None]
    with claimed_together(None, [(gate.plan, gate.limits.runs) for gate in flown]) as stores:
        if stores:
            engine.fill(stores)
        totals = {gate.name: Campaign(store).totals for gate, store in zip(flown, stores, strict=True)}
    for gate in gates:
        if flight := gate.limits.flight:
            totals[gate.name] = {method: _replayed(gate, flight, method) for method in gate.plan.methods}
    return [result for gate in gates for own in totals[gate.name].items() for result in judged(gate, *own)]
