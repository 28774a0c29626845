"""Whether a record goes on with a modelled descent, and that descent."""

import math
from dataclasses import dataclass, replace

import numpy as np

from recon.airdata.flow import Flow
from recon.common.entry import frame_modes
from recon.common.timeline import parachute_name
from recon.common.uncertain import Uncertain, error
from recon.conditioning.landing import EndMeasurements
from recon.conditioning.record import ConditionedRecord
from recon.descent.analysis import Descent
from recon.descent.atmosphere import HIGHEST_START
from recon.descent.modelled.ensemble import Stretch, ensemble
from recon.descent.modelled.landing import LONGEST, Landing
from recon.descent.modelled.model import STATE, DescentModel, descent_model
from recon.descent.modelled.motion import TIME
from scenarios.common.constants import Array
from scenarios.common.times import SAME_TIME, with_times

NEARLY_DOWN = 1.0  # s: a record that ends within this of the touchdown is whole
AT_REST = 3.0  # sigmas of altitude within which a record with no touchdown is taken to have landed


@dataclass(frozen=True)
class Modelled:
    stretch: Stretch
    event_names: list[str]
    at_events: Stretch
    fitted: bool  # whether it is fitted to the landing, or is a prediction


def ends_early(conditioned: ConditionedRecord) -> bool:
    """Whether a descent is wanted, as far as can be told before there is a trajectory."""
    setting, touchdown = (
        conditioned.scenario.reconstruction.modelled_descent,
        conditioned.known.get("touchdown"),
    )
    if setting == "off" or touchdown is None:
        return setting == "always"
    return bool(
        touchdown.time > conditioned.grid(attitude=conditioned.imu.has_six_axes).time[-1] + NEARLY_DOWN
    )


def without_fix(conditioned: ConditionedRecord) -> ConditionedRecord:
    """The fix lies beyond the record's end, so only a modelled descent can use it."""
    fix = conditioned.fix
    return replace(
        conditioned,
        series={name: own for name, own in conditioned.series.items() if not fix or name != fix.sensor},
    )


def _obstacle(conditioned: ConditionedRecord, descent: Descent) -> str:
    if descent.layer is None:
        highest = HIGHEST_START * conditioned.scenario.planet.scale_height
        return f"the measured atmosphere ends above {highest / 1e3:.0f} km, too high to extrapolate"
    if conditioned.scenario.steering and parachute_name(conditioned.scenario) not in descent.events:
        return "it ends while the capsule is steered, and the model has no lift"
    return ""


def _ground(conditioned: ConditionedRecord, descent: Descent) -> Uncertain:
    return (conditioned.fix and conditioned.fix.altitude) or descent.ground


def model_of(conditioned: ConditionedRecord, flow: Flow, descent: Descent) -> DescentModel | None:
    """None, with a warning if need be, where the flight has landed or cannot be modelled."""
    fix = conditioned.fix
    ground = _ground(conditioned, descent)
    height = flow.altitude[-1:] - ground
    if "touchdown" not in conditioned.known and height.value[0] < AT_REST * height.sigma[0]:
        return None
    if not (obstacle := _obstacle(conditioned, descent)):
        assert descent.layer is not None
        model = descent_model(conditioned, flow, descent.layer, descent.events, ground)
        if model.fly(np.zeros(model.size), np.array([LONGEST])).events[-1, TIME] > model.time + SAME_TIME:
            return model
        obstacle = "the model does not lead from there down to the ground"
    unused = f", and '{fix.sensor}' is not used" if fix else ""
    conditioned.notes.warn(
        f"The record ends at {flow.time[-1]:.1f} s. No descent is modelled{unused}: {obstacle}."
    )
    return None


def carried_back(conditioned: ConditionedRecord, flow: Flow, descent: Descent) -> EndMeasurements:
    """What the landing says of the record's end, in the fix's frame. `model_of` must have found a model."""
    fix, path = conditioned.fix, flow.path
    if fix and fix.frame_sigma:
        modes = frame_modes(path.position.value[-1], path.velocity.value[-1], fix.frame_sigma)[:, None]
        position, velocity = (error("frame", modes[..., first : first + 3]) for first in (0, 3))
        flow = replace(
            flow, path=replace(path, position=path.position + position, velocity=path.velocity + velocity)
        )
    assert descent.layer is not None
    model = descent_model(conditioned, flow, descent.layer, descent.events, _ground(conditioned, descent))
    return Landing.of(model, fix, conditioned.known).end_measurements(fix.sensor if fix else "touchdown")


def _times(conditioned: ConditionedRecord, start: float, end: float) -> Array:
    rate = conditioned.scenario.reconstruction.output_hz
    even = np.arange(math.floor(start * rate), math.floor(end * rate) + 1) / rate
    times = with_times(even, [own.time for own in conditioned.known.values() if own.time < end] + [end])
    return times[times > start + SAME_TIME]


def predicted(
    conditioned: ConditionedRecord, descent: Descent, model: DescentModel, *, briefly: bool = False
) -> Modelled:
    """With no use of the landing. `briefly` gives little more than the events."""
    assert descent.layer is not None
    unknowns = np.zeros(model.size)
    end = float(model.fly(unknowns, np.array([LONGEST])).events[-1, TIME])
    times = np.array([end]) if briefly else _times(conditioned, model.time, end)
    return Modelled(
        *ensemble(conditioned.scenario, descent.layer, model, unknowns, np.eye(model.size), times), False
    )


def fitted(conditioned: ConditionedRecord, descent: Descent, model: DescentModel) -> Modelled:
    """From a state that the landing has constrained already."""
    assert descent.layer is not None
    landing = Landing.of(model, conditioned.fix, conditioned.known)
    about = landing.fitted(STATE)
    if not about.settled:
        conditioned.notes.suspect(
            "the modelled descent",
            "The modelled descent could not be fitted to the landing. Check the fix, the reported times, and "
            "the scenario's segments.",
        )
    times, modes = (
        _times(conditioned, model.time, conditioned.known["touchdown"].time),
        landing.posterior_modes(about),
    )
    return Modelled(*ensemble(conditioned.scenario, descent.layer, model, about.unknowns, modes, times), True)
