"""The likeliest set of causes, and the other causes that fit as well.

Causes are added one at a time, each the best of the few that the scores favour, until none is significant.
Each is then taken out again, and must win against all others once more. Those that it cannot beat by odds of
100 to 1 are its *rivals*. The repair holds them too, so its sigmas cover whichever is true.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from recon.estimation.diagnosis.causes.catalogue import candidates
from recon.estimation.diagnosis.causes.cause import Cause
from recon.estimation.diagnosis.trial import Trial, about, settled

RIVAL = 2.0 * math.log(100.0)
MOST_CAUSES = {True: 6, False: 3}  # with and without a search for rivals
MOST_REVIEWS = 3
DECISIVE = 200.0  # assumed: a gain that constants explain, and an error of many values cannot match
MOST_TRIED = {True: 16, False: 10}  # in one contest, with and without a search for rivals


class Found(NamedTuple):
    cause: Cause
    gain: float
    rival_of: Cause | None = None
    odds: float = 1.0  # against the cause whose rival it is

    @property
    def in_the_repair(self) -> Cause:
        """A rival's variance is scaled by the root of its odds.

        The estimate then leans to the likelier cause. Yet if the least likely rival is the true one, the
        error is still only about 3 sigma.
        """
        return self.cause.at_median(min(self.odds, 1.0) ** 0.5)


class Contest(NamedTuple):
    """The trials that add one cause to `without`, the likeliest first."""

    without: Trial
    trials: list[Trial]

    @property
    def winner(self) -> Trial | None:
        significant = (
            own for own in self.trials if self.without.misfit - own.misfit >= own.causes[-1].significant
        )
        return next(significant, None)

    def found(self) -> list[Found]:
        """The winner's cause, and then its rivals."""
        if not (winner := self.winner):
            return []
        best = Found(winner.causes[-1], self.without.misfit - winner.misfit)
        return [best] + [
            Found(
                own.causes[-1],
                self.without.misfit - own.misfit,
                best.cause,
                math.exp((winner.cost - own.cost) / 2),
            )
            for own in self.trials
            if own is not winner and own.cost < winner.cost + RIVAL
        ]


@dataclass(frozen=True)
class Explanation:
    trial: Trial  # with the causes that won
    found: list[Found]  # those causes and their rivals
    exhausted: bool  # it has as many causes as it may, and needs more


def _names(causes: Sequence[Cause]) -> list[str]:
    return [cause.name for cause in causes]


def _hopeless(cause: Cause, without: Trial, best: Trial, to_beat: float) -> bool:
    """Whether a candidate can be passed over. `best` is the best trial so far, or else `without`."""
    hope = without.cost + cause.search_cost + cause.size_cost - cause.gain / (1.0 - cause.gain_error)
    if best is without:
        return hope > to_beat
    if best.excess:  # the misfit may be nonlinear, and the prediction wrong by as much
        return hope - best.excess > to_beat
    decided = without.cost - best.cost > DECISIVE and best.causes[-1].is_constant
    return hope > to_beat or (decided and cause.has_many_values)


def contest(without: Trial, *, rivals: bool, holder: Trial | None = None) -> Contest:
    """`holder` is a trial that has been solved already."""
    trials, taken = [holder] if holder else [], _names((holder or without).causes)
    tried = 0
    for cause in candidates(without.evidence, 0.6):
        best = min(trials, key=lambda own: own.cost, default=without)
        if tried == MOST_TRIED[rivals] or (trials and not rivals and not best.excess):
            break
        to_beat = min(best.cost + RIVAL * rivals, without.cost + cause.size_cost)
        if cause.name in taken or _hopeless(cause, without, best, to_beat):
            continue
        trial = settled(without.evidence.problem, [*without.causes, cause], without.reference, to_beat)
        tried += 1
        if trial and trial.misfit < without.misfit and not trial.causes[-1].is_negligible:
            trials.append(trial)
    return Contest(without, sorted(trials, key=lambda own: own.cost))


def grown(trial: Trial, *, rivals: bool) -> tuple[Trial, Contest | None, bool]:
    """With all significant causes added. Also the contest that chose the last, and whether it needs more."""
    last = None
    while winner := (held := contest(trial, rivals=rivals)).winner:
        if len(trial.causes) == MOST_CAUSES[rivals]:
            return trial, last, True
        trial, last = winner, held
        if winner.causes[-1].source.sheets:  # the rest is better sought in those sheets' model
            break
    return trial, last, False


def _reviewed(trial: Trial, name: str) -> Contest:
    """The contest for the place of one of the trial's causes."""
    own = _names(trial.causes).index(name)
    others = (*trial.causes[:own], *trial.causes[own + 1 :])
    problem = trial.evidence.problem
    without = (
        settled(problem, others, trial.reference, trial.cost) if others else about(problem, trial.reference)
    )
    holder = replace(trial, causes=(*others, trial.causes[own]))
    return (
        contest(without, rivals=True, holder=holder)
        if without
        else Contest(replace(trial, misfit=math.inf), [holder])
    )


def explain(trial: Trial) -> Explanation:
    """Any causes that the trial has already are reviewed with the rest."""
    for _ in range(MOST_REVIEWS):
        trial, last, exhausted = grown(trial, rivals=True)
        names, contests = _names(trial.causes), [last] if last else []
        if last and trial.causes[-1].source.sheets:
            break
        for name in names[: -1 if last else None]:
            if name in _names(trial.causes):
                contests.append(held := _reviewed(trial, name))
                trial = held.winner or held.without
        if set(names) == set(_names(trial.causes)):
            break
    contests = [
        held for held in contests if held.winner and _names(held.winner.causes)[-1] in _names(trial.causes)
    ]
    sized = dict(zip(_names(trial.causes), trial.causes, strict=True))
    found: dict[str, Found] = {}
    for own in sorted((own for held in contests for own in held.found()), key=lambda own: bool(own.rival_of)):
        name = own.cause.name
        found.setdefault(name, own._replace(cause=sized.get(name, own.cause)))
    return Explanation(trial, list(found.values()), exhausted)
