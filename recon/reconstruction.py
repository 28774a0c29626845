"""Scenario and record in, estimate out."""

import os
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace

import xarray as xr

from recon.airdata.result import Result
from recon.airdata.surface import anchored_at_surface
from recon.common.findings import Notes
from recon.conditioning.imu.attitude import check_convention
from recon.conditioning.record import ConditionedRecord, condition_record
from recon.descent.analysis import Descent, analyse_descent
from recon.descent.ground import mapped_ground
from recon.descent.modelled.continuation import (
    carried_back,
    ends_early,
    fitted,
    model_of,
    predicted,
    without_fix,
)
from recon.estimation.sensors.user.measurement import Measurement
from recon.estimation.witness import witness
from recon.methods.catalogue import (
    ATTITUDE,
    DEFAULT_SMOOTHER,
    METHODS,
    Method,
    check_names,
    choose_method,
    uses_every_sensor,
    uses_ports,
)
from recon.results.checks import check_result
from recon.results.dataset import estimate_dataset
from recon.results.dates import with_dates
from recon.results.events import with_derived_at_events
from recon.results.modelled import with_modelled
from scenarios import InputError, Record, Scenario, load


class ReconstructionWarning(UserWarning):
    """The record departs from its scenario, or something about it or the method limits the estimate."""


def _listed(measurements: Iterable[Measurement] | Measurement | None, method: str) -> list[Measurement]:
    given = (
        list(measurements) if isinstance(measurements, Iterable) else [measurements] if measurements else []
    )
    for each in given:
        if not isinstance(each, Measurement):
            raise InputError(f"measurements: each must be a recon.Measurement, not a {type(each).__name__}.")
        if not uses_every_sensor(method):
            raise each.error(f"method '{method}' cannot use it. Use ekf, ukf or batch.")
    return given


def _witnessed(conditioned: ConditionedRecord, method: Method) -> Result:
    """A direct method, run again with wider sigmas if the other sensors show a departure.

    A grossly wrong input is refused first, since no sigma would make a result of it.
    """
    first = replace(conditioned, notes=Notes())
    result = method.run(first)
    check_result(replace(conditioned, notes=Notes()), result)
    if departure := witness(conditioned, attitude=ATTITUDE in method.needs):
        return method.run(conditioned, departure)
    conditioned.notes.take(first.notes)
    return result


def _completed(conditioned: ConditionedRecord, result: Result) -> tuple[Result, Descent]:
    """What all methods share once they have a trajectory and the measured atmosphere."""
    scenario, solution = conditioned.scenario, result.solution
    if (ground := result.ground or mapped_ground(conditioned, result.flow.path)) is not None:
        conditioned = replace(conditioned, surface=replace(conditioned.surface, altitude=ground))
    check_result(conditioned, result)
    if solution.unconverged.any():
        first = result.flow.time[solution.rows][solution.unconverged][0]
        conditioned.notes.warn(
            f"The iteration failed at {solution.unconverged.sum()} times, the first at {first:.1f} s. "
            "They are marked in `unconverged`, and their flow angles are left out."
        )
    if scenario.reconstruction.anchor == "surface" and scenario.is_entry:
        air = anchored_at_surface(scenario, conditioned.surface, result.flow[solution.rows], solution.air)
        result = replace(result, solution=replace(solution, air=air))
    return result, analyse_descent(conditioned, result)


def _to_the_ground(
    conditioned: ConditionedRecord,
    solve: Callable[[ConditionedRecord], tuple[Result, Descent]],
    *,
    aided: bool,
) -> xr.Dataset:
    """A record that ends early. An `aided` method solves it again, with what the landing says of its end."""
    first = replace(conditioned, notes=Notes())
    result, descent = solve(first)
    model = model_of(first, result.flow, descent)
    aided = aided and "touchdown" in conditioned.known
    prediction = modelled = model and predicted(first, descent, model, briefly=aided)
    if model and aided:
        result, descent = solve(replace(conditioned, landing=carried_back(first, result.flow, descent)))
        model = model_of(conditioned, result.flow, descent)
        modelled = model and fitted(conditioned, descent, model)
    else:
        conditioned.notes.take(first.notes)
    estimate = estimate_dataset(conditioned, result, descent)
    return with_modelled(estimate, conditioned, modelled, prediction) if modelled and prediction else estimate


def reconstruct(
    scenario: Scenario | str | os.PathLike[str],
    record: Record | xr.Dataset,
    method: str = "auto",
    smoother: str = DEFAULT_SMOOTHER,
    *,
    measurements: Iterable[Measurement] = (),
) -> xr.Dataset:
    """Estimate the trajectory and the atmosphere, each value with its sigma.

    Parameters
    ----------
    scenario : Scenario, str or path
        The planet, vehicle, entry state and data sheets, or a name or a file to load them from.
    record : Record or xarray.Dataset
        The sensors' data.
    method : str, optional
        "drag", "ratios", "inertial", "aerodatabase", "pressure", "batch", "ekf" or "ukf". The default,
        "auto", takes the best that the record supports.
    smoother : str, optional
        "rts", "fraser-potter" or "none". It counts only for `ekf` and `ukf`.
    measurements : list of Measurement, optional
        Your own measurements, for `ekf`, `ukf` and `batch`. With any, "auto" is `ekf`.

    Returns
    -------
    xarray.Dataset
        The estimate. `attrs["method"]` says which method made it, and `attrs["warnings"]` holds each
        `ReconstructionWarning`, one to a line. `attrs["health"]` is "good", "repaired" or "suspect", and
        the variables `finding_*` list what was found and changed. Do not rely on a suspect one's sigmas.

    Raises
    ------
    InputError
        If the record cannot be used, or lacks what the method needs.

    Examples
    --------
    >>> import recon, scenarios, truthsim
    >>> scenario = scenarios.load("phoenix")
    >>> truth, record = truthsim.simulate(scenario, seed=1)
    >>> recon.reconstruct(scenario, record).attrs["method"]
    'ekf'
    """
    estimate, notes = estimate_and_warnings(scenario, record, method, smoother, measurements=measurements)
    for note in notes:
        warnings.warn(note, ReconstructionWarning, stacklevel=2)
    return estimate


def estimate_and_warnings(
    scenario: Scenario | str | os.PathLike[str],
    record: Record | xr.Dataset,
    method: str = "auto",
    smoother: str = DEFAULT_SMOOTHER,
    *,
    measurements: Iterable[Measurement] = (),
    derived: bool = True,
) -> tuple[xr.Dataset, list[str]]:
    """`reconstruct`, with its warnings returned, so that no caller needs the filter that threads share."""
    check_names(method, smoother)
    own = _listed(measurements, method)
    method = "ekf" if own and method == "auto" else method
    scenario = scenario if isinstance(scenario, Scenario) else load(scenario)
    raw = record if isinstance(record, Record) else Record.from_dataset(record)
    conditioned = condition_record(
        scenario, raw, ports=uses_ports(method), redundant=uses_every_sensor(method)
    )
    conditioned = replace(conditioned, derived=derived)
    method = choose_method(conditioned, method)
    chosen = METHODS[method]
    imu = conditioned.imu
    if imu.recorded and scenario.is_entry and imu.has_six_axes and (chosen.aided or ATTITUDE in chosen.needs):
        check_convention(imu.recorded, conditioned.start.planet_from_body)
    if scenario.reconstruction.withhold and not chosen.aided:
        raise InputError(
            f"reconstruction.withhold: method '{method}' predicts no sensor. Use ekf, ukf or batch."
        )

    def solve(given: ConditionedRecord) -> tuple[Result, Descent]:
        result = (
            chosen.run(given, own, *[smoother] * chosen.smooths)
            if chosen.aided
            else _witnessed(given, chosen)
        )
        return _completed(given, result)

    if scenario.is_entry and ends_early(conditioned):
        estimate = _to_the_ground(without_fix(conditioned), solve, aided=chosen.aided)
    else:
        estimate = estimate_dataset(conditioned, *solve(conditioned))
    estimate = with_derived_at_events(scenario, estimate) if derived else estimate
    estimate.attrs |= {"method": method, "smoother": smoother if chosen.smooths else "none"}
    if conditioned.scenario is not scenario:  # it has the record's epoch, or the forecast's wind
        estimate.attrs["scenario"] = scenario.to_toml()
    return with_dates(estimate, scenario), list(conditioned.notes.warnings)
