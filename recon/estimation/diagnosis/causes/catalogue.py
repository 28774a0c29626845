"""Every cause that the scores leave open."""

from recon.estimation.diagnosis.causes import jumps, priors, sensor_errors, stretches
from recon.estimation.diagnosis.causes.cause import Cause, Evidence

KINDS = (
    priors.of_the_entry,
    priors.of_the_parameters,
    priors.of_the_imu_noise,
    jumps.of_the_biases,
    jumps.of_the_imu,
    sensor_errors.of_the_sensors,
    stretches.of_the_measurements,
)


def candidates(evidence: Evidence, least_gain: float) -> list[Cause]:
    """Those whose predicted gain exceeds their search cost by `least_gain`, the likeliest first."""
    found = {cause.source.words: cause for kind in KINDS for cause in kind(evidence)}.values()
    return sorted(
        (cause for cause in found if cause.gain - cause.search_cost >= least_gain),
        key=lambda cause: cause.search_cost + cause.size_cost - cause.gain,
    )
