"""Each cause's scores against the likelihood of a pass that has the cause in its model."""

from dataclasses import replace

import pytest

from recon.estimation.assembly.problem import assemble
from recon.estimation.assembly.relinearisation import dead_reckoned
from recon.estimation.diagnosis.causes.catalogue import KINDS
from recon.estimation.diagnosis.causes.jumps import BiasStep, ImuJump
from recon.estimation.diagnosis.causes.priors import ImuNoise, WiderPrior
from recon.estimation.diagnosis.causes.sensor_errors import LastingError, Noise
from recon.estimation.diagnosis.trial import one_pass, settled

STEP = {
    "sensor": "radar",
    "kind": "bias_step",
    "channel": "range_rate",
    "from_segment": "backshell",
    "size": 0.5,
}


@pytest.fixture(scope="module")
def trial(flight):
    problem = assemble(flight("phoenix", {"faults.step": STEP}).conditioned)
    return settled(problem, [], dead_reckoned(problem.model))


@pytest.fixture(scope="module")
def proposed(trial):
    return [cause for kind in KINDS for propose in kind for cause in propose(trial.evidence)]


def passed(trial, cause):
    return one_pass(trial.evidence.problem, [cause], trial.reference, step=0.0)


@pytest.mark.parametrize("kind", [WiderPrior, ImuNoise, BiasStep, ImuJump, Noise, LastingError])
def test_the_misfit_changes_with_a_variance_by_the_difference_of_the_moments(trial, proposed, kind):
    cause = max((own for own in proposed if type(own) is kind), key=lambda own: own.gain)
    below, cause, above = (replace(cause, variance=2.0 * factor) for factor in (0.99, 1.0, 1.01))
    square, information = cause.moments(passed(trial, cause).evidence, trial.evidence.problem.model)
    change = (passed(trial, above).misfit - passed(trial, below).misfit) / 0.04
    assert change == pytest.approx(information - square, rel=0.01, abs=1e-6)


def test_a_constant_s_predicted_gain_is_the_fall_of_the_misfit(trial, proposed):
    (cause,) = (own for own in proposed if own.name == "the clock offset of 'radar'")
    assert cause.gain > 20.0
    assert trial.misfit - passed(trial, cause).misfit == pytest.approx(cause.gain, abs=0.1)
