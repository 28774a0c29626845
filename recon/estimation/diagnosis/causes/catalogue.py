"""Every cause that the scores leave open."""

from itertools import chain, zip_longest

from recon.estimation.diagnosis.causes import jumps, priors, sensor_errors, stretches
from recon.estimation.diagnosis.causes.cause import Cause, Evidence

# The plainest signatures come first.
KINDS = (
    (stretches.between_jumps, stretches.scattered),
    (stretches.far_from_the_reference,),
    (priors.of_the_entry_attitude,),
    (priors.of_the_entry_state,),
    (priors.of_the_parameters, jumps.of_the_biases),
    (sensor_errors.of_the_sensors,),
    (priors.of_the_imu_noise, jumps.of_the_imu),
)


def candidates(evidence: Evidence, share: float = 1.0) -> list[Cause]:
    """Those whose predicted gain is significant, or is this `share` of that.

    Each kind predicts its gains in its own way. So the best of every kind come first, then the second best.
    """
    ranked = []
    for kind in KINDS:
        found = (cause for propose in kind for cause in propose(evidence))
        likely = (
            cause
            for cause in found
            if cause.gain - cause.search_cost >= share * cause.significant and not cause.is_negligible
        )
        ranked.append(sorted(likely, key=lambda cause: (cause.variance >= cause.most, -cause.promise)))
    return list({cause.name: cause for cause in chain.from_iterable(zip_longest(*ranked)) if cause}.values())
