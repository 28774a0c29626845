"""Scenario and record in, estimate out."""

import os
import warnings
from dataclasses import replace

import xarray as xr

from recon.airdata.result import Result
from recon.airdata.surface import anchored_at_surface
from recon.conditioning.record import ConditionedRecord, condition_record
from recon.descent.analysis import analyse_descent
from recon.methods.catalogue import (
    DEFAULT_SMOOTHER,
    METHODS,
    check_names,
    choose_method,
    uses_every_sensor,
    uses_ports,
)
from recon.results.checks import check_result
from recon.results.dataset import estimate_dataset
from scenarios import Record, Scenario, load


class ReconstructionWarning(UserWarning):
    """The estimate stands, but something about the record or the method limits it."""


def reconstruct(
    scenario: Scenario | str | os.PathLike[str],
    record: Record | xr.Dataset,
    method: str = "auto",
    smoother: str = DEFAULT_SMOOTHER,
) -> xr.Dataset:
    """The trajectory and the atmosphere, each value with its sigma, from the scenario and the record alone.

    `auto` takes the best method that the record supports. `attrs["method"]` says which was used, and
    `attrs["warnings"]` holds each `ReconstructionWarning`, one to a line. `smoother` is "rts",
    "fraser-potter" or "none", and counts only for `ekf` and `ukf`.
    """
    check_names(method, smoother)
    scenario = scenario if isinstance(scenario, Scenario) else load(scenario)
    raw = record if isinstance(record, Record) else Record.from_dataset(record)
    conditioned = condition_record(
        scenario, raw, ports=uses_ports(method), redundant=uses_every_sensor(method)
    )
    method = choose_method(conditioned, method)
    chosen = METHODS[method]
    result = chosen.run(conditioned, smoother) if chosen.smooths else chosen.run(conditioned)
    estimate = complete(conditioned, result, method, smoother if chosen.smooths else "none")
    if conditioned.scenario is not scenario:  # its entry time was moved to the record's epoch
        estimate.attrs["scenario"] = scenario.to_toml()
    for note in dict.fromkeys(conditioned.notes):
        warnings.warn(note, ReconstructionWarning, stacklevel=2)
    return estimate


def complete(conditioned: ConditionedRecord, result: Result, method: str, smoother: str) -> xr.Dataset:
    """What all methods share once they have a trajectory and the measured air."""
    scenario, solution = conditioned.scenario, result.solution
    check_result(conditioned, result)
    if solution.unconverged.any():
        first = result.flow.time[solution.rows][solution.unconverged][0]
        conditioned.notes.append(
            f"The iteration failed at {solution.unconverged.sum()} times, the first at {first:.1f} s. "
            "They are marked in `unconverged`, and their flow angles are left out."
        )
    if scenario.reconstruction.anchor == "surface":
        air = anchored_at_surface(scenario, conditioned.surface, result.flow[solution.rows], solution.air)
        result = replace(result, solution=replace(solution, air=air))
    descent = analyse_descent(conditioned, result.flow, result.deceleration, result.solution)
    return estimate_dataset(conditioned, method, result, descent).assign_attrs(smoother=smoother)
