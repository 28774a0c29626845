"""The experiments by name, and their findings as a table."""

from collections.abc import Callable, Mapping
from dataclasses import asdict

import pandas as pd

from scenarios import InputError
from scenarios.common.errors import suggest
from validation.studies.papers import accelerometer, atmosphere, flights, meads
from validation.studies.papers.experiment import Experiment

RUNNERS: dict[str, Callable[[], Experiment]] = {
    "entry-state": flights.entry_state,
    "fixed-drag": atmosphere.fixed_drag,
    "uniform-drag": atmosphere.uniform_drag,
    "digitisation": accelerometer.digitisation,
    "sampling": accelerometer.sampling,
    "scale-error": accelerometer.scale_error,
    "air": flights.air,
    "top-pressure": atmosphere.top_pressure,
    "round-trip": flights.round_trip,
    "wind": meads.wind,
    "canopy-drag": flights.canopy_drag,
}


def perform(*names: str) -> dict[str, Experiment]:
    for name in names:
        if name not in RUNNERS:
            raise InputError(f"There is no experiment '{name}'. {suggest(name, RUNNERS)}")
    return {name: RUNNERS[name]() for name in names or RUNNERS}


def table_of(experiments: Mapping[str, Experiment]) -> pd.DataFrame:
    rows = [{"experiment": name} | asdict(row) for name, own in experiments.items() for row in own.findings]
    return pd.DataFrame(rows).set_index(["experiment", "quantity"])


def repeat_papers(*names: str) -> pd.DataFrame:
    """Repeat experiments from the papers of Withers, Karlgaard and Christian.

    Parameters
    ----------
    *names : str
        The experiments, as `edlrecon study --help` lists them. With none, all are run.

    Returns
    -------
    pandas.DataFrame
        A row for each finding, with our `value`, the `paper`'s, and whether it `agrees`.

    Examples
    --------
    >>> import validation
    >>> validation.repeat_papers("uniform-drag").agrees.tolist()
    [True, True, True]
    """
    return table_of(perform(*names))
