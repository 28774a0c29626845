"""Causes that are known error sources, but larger than the scenario says.

    P[0] += v D D'        Q *= 1 + v

The columns of D are the directions in which the source moves the first state: those of the entry state's
errors, or of its parameters. Q is the process noise of those of its parameters that vary, or the IMU's.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

import numpy as np

from recon.common.likelihood import along_eigenvectors
from recon.estimation.assembly.problem import Assembled
from recon.estimation.diagnosis.causes.cause import (
    Cause,
    Evidence,
    from_moments,
    from_spectrum,
    most_variance,
    widening,
)
from recon.estimation.solvers.model import StateSpaceModel
from recon.estimation.state.layout import ATTITUDE, DELTA_ANGLE, DELTA_V, SCALES, three
from recon.estimation.state.parameters import Parameter, Reach, Source
from scenarios.common.constants import Array
from scenarios.config.schema.entry import ELEMENTS

# Each key of `entry.sigma`: its words, its units and a typical sigma, which is assumed.
ENTRY = {
    "radius_km": ("radius", "km", 0.03),
    "latitude_deg": ("latitude", "degrees", 1e-3),
    "longitude_deg": ("longitude", "degrees", 1e-3),
    "speed_m_s": ("speed", "m/s", 0.03),
    "flight_path_deg": ("flight-path angle", "degrees", 5e-4),
    "azimuth_deg": ("azimuth", "degrees", 5e-4),
    "time_s": ("time", "s", 0.01),
    "attitude_deg": ("attitude", "degrees", 0.03),
}
PLACE = ("latitude_deg", "longitude_deg")  # both at once, as when the state is in another frame of the planet
TRIADS = {
    "accelerometers": (three(DELTA_V - DELTA_V), Reach.ALL),
    "gyros": (three(DELTA_ANGLE - DELTA_V), Reach.ATTITUDE),
}


@dataclass(frozen=True, eq=False, kw_only=True)
class WiderPrior(Cause):
    directions: Array  # D
    sigma: float  # as the scenario has it
    unit: float  # the sigma that D stands for
    units: str
    columns: list[int] = field(default_factory=list)  # of its parameters
    blocks: list[int] = field(default_factory=list)  # of those that vary, in `ParameterProcesses`

    def applied(self, model: StateSpaceModel) -> StateSpaceModel:
        covariance, processes, size = model.covariance.copy(), model.processes, len(self.directions)
        covariance[:size, :size] += self.variance * self.directions @ self.directions.T
        if self.blocks:
            own = np.repeat(np.isin(np.arange(len(processes.first)), self.blocks), processes.size**2)
            processes = processes._replace(
                process_noise=processes.process_noise * (1.0 + self.variance * own)
            )
        return model._replace(covariance=covariance, processes=processes)

    def moments(self, evidence: Evidence, before: StateSpaceModel) -> tuple[float, float]:
        return _moments(evidence, self.directions, self.blocks, 1.0 + self.variance)

    def added_sigmas(self) -> dict[int, Array | float]:
        return dict.fromkeys(self.columns, self.variance**0.5)

    @property
    def is_constant(self) -> bool:
        return not self.blocks

    @property
    def action(self) -> str:
        widened = f"widened its sigma {widening(self.variance, self.sigma, self.unit, self.units)}"
        return widened + f" ({self.source.key})" * bool(self.source.key)


@dataclass(frozen=True, eq=False, kw_only=True)
class ImuNoise(Cause):
    inputs: slice
    noise: Array  # C, in each step

    def applied(self, model: StateSpaceModel) -> StateSpaceModel:
        noise = model.state_map.input_noise.copy()
        noise[:, self.inputs] += self.variance * self.noise
        return model._replace(state_map=model.state_map._replace(input_noise=noise))

    def moments(self, evidence: Evidence, before: StateSpaceModel) -> tuple[float, float]:
        return _input_moments(evidence, self.inputs, self.noise)

    @property
    def action(self) -> str:
        return f"widened that noise {(1.0 + self.variance) ** 0.5:.3g} times"


def _input_moments(evidence: Evidence, inputs: slice, noise: Array) -> tuple[float, float]:
    scores = evidence.scores
    square, information = scores.input_score[:, inputs] ** 2, scores.input_information[:, inputs]
    return float(np.sum(noise * square)), float(np.sum(noise * information))


def _projected(evidence: Evidence, directions: Array) -> tuple[Array, Array]:
    scores, size = evidence.scores, len(directions)
    return scores.adjoint[0, :size] @ directions, directions.T @ scores.first_information[
        :size, :size
    ] @ directions


def _moments(evidence: Evidence, directions: Array, blocks: list[int], factor: float) -> tuple[float, float]:
    """`factor` is that by which the blocks' process noise was multiplied."""
    (score, information), scores = _projected(evidence, directions), evidence.scores
    return (
        float(score @ score + scores.process_square[blocks].sum() / factor),
        float(np.trace(information) + scores.process_information[blocks].sum() / factor),
    )


def _entry_directions(problem: Assembled) -> dict[str, Array]:
    """A column for each direction, per unit of the key."""
    conditioned, given = problem.setup.conditioned, 9 if problem.setup.strapdown else 6
    rows = [
        *np.pad(conditioned.start.partials, ((0, 0), (0, 3)))[:, None],
        conditioned.start.rates(conditioned.field)[None],
        math.radians(1.0) * np.eye(9)[ATTITUDE:],
    ]
    return {
        key: problem.from_entry[:, :given] @ (own[:, :given] / SCALES[:given]).T
        for key, own in zip(ENTRY, rows, strict=True)
    }


def _of_the_entry(evidence: Evidence, groups: Iterable[tuple[str, ...]]) -> Iterator[Cause]:
    """Each group of keys is one cause."""
    sigmas = evidence.problem.setup.conditioned.scenario.entry.sigma
    per_unit = _entry_directions(evidence.problem)
    for keys in groups:
        (words, units, typical), sigma = ENTRY[keys[0]], min(getattr(sigmas, key) for key in keys)
        words = "position over the planet" if keys == PLACE else words
        directions = np.hstack([per_unit[key] for key in keys]) * (unit := max(sigma, typical))
        most = most_variance(unit, units)
        gain, variance = from_spectrum(*along_eigenvectors(*_projected(evidence, directions)), most)
        reach = Reach.ATTITUDE if "attitude_deg" in keys else Reach.ALL
        yield WiderPrior(
            source=Source(f"the entry {words}", f"entry.sigma.{' and '.join(keys)}", reach=reach),
            variance=variance,
            gain=gain,
            directions=directions,
            most=most,
            sigma=sigma,
            unit=unit,
            units=units,
        )


def of_the_entry_state(evidence: Evidence) -> Iterator[Cause]:
    return _of_the_entry(evidence, [*zip(ELEMENTS, strict=True), PLACE])


def of_the_entry_attitude(evidence: Evidence) -> Iterator[Cause]:
    """With the entry's time, which turns a spinning vehicle. Both can be far from linear."""
    return _of_the_entry(evidence, [("attitude_deg",), ("time_s",)])


def of_the_parameters(evidence: Evidence) -> Iterator[Cause]:
    problem, by_source = evidence.problem, defaultdict[Source, list[Parameter]](list)
    for parameter in problem.setup.parameters.present:
        if parameter.source:
            by_source[parameter.source].append(parameter)
    for source, parameters in by_source.items():
        columns = [own.column + n for own in parameters if own.column for n in range(own.states)]
        blocks = np.flatnonzero(np.isin(problem.model.processes.first, columns)).tolist()
        directions, most = (
            problem.from_entry[:, columns],
            most_variance(parameters[0].scale, parameters[0].units),
        )
        gain, variance = (
            from_moments(*_moments(evidence, directions, blocks, 1.0), most)
            if blocks
            else from_spectrum(*along_eigenvectors(*_projected(evidence, directions)), most)
        )
        yield WiderPrior(
            source=source,
            variance=variance,
            gain=gain,
            directions=directions,
            sigma=parameters[0].sigma,
            unit=parameters[0].scale,
            units=parameters[0].units,
            most=most,
            usual=parameters[0].usual_variance,
            columns=columns,
            blocks=blocks,
        )


def of_the_imu_noise(evidence: Evidence) -> Iterator[Cause]:
    for name, (inputs, reach) in TRIADS.items():
        noise = evidence.problem.model.state_map.input_noise[:, inputs]
        gain, variance = from_moments(*_input_moments(evidence, inputs, noise))
        source = Source(f"the noise of the {name}", reach=reach)
        yield ImuNoise(source=source, variance=variance, gain=gain, inputs=inputs, noise=noise)
