"""The figure on the first screen of a flight's report."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from recon.common.timeline import parachute_name
from validation.figures import atmosphere, flight_test, trajectory
from validation.figures.overview import flight_overview
from validation.report.blocks import LEAD, Panel, Plot, plot
from validation.scoring.case import Case

DESCENT = 10.0  # s under the parachute that are worth a panel of their own


def _has_profile(case: Case) -> bool:
    return case.scenario.is_entry and bool(np.isfinite(case.profile.temperature).any())


def flight_plot(case: Case) -> Plot:
    shared: dict[str, Any] = {"estimate": case.estimate, "reference": case.reference}
    if not case.scenario.is_entry:
        track: list[Panel] = [
            partial(flight_test.local_track, record=case.record, **shared),
            partial(trajectory.history, name="altitude", **shared),
        ]
        return plot("The ground track, and the height above the site.", track, height=LEAD)
    panels: list[Panel] = [partial(flight_overview, **shared)]
    caption = "Altitude against planet-relative speed, with the events"
    if case.parachute is not None and case.estimate.time[-1] > case.parachute.event_time + DESCENT:
        mortar = parachute_name(case.scenario)
        panels = [
            partial(flight_overview, until=mortar, **shared),
            partial(flight_overview, since=mortar, **shared),
        ]
        caption += "; the same from the parachute on"
    if _has_profile(case):
        panels.append(
            partial(atmosphere.profile, name="temperature", estimate=case.profile, reference=case.reference)
        )
        caption += "; and the temperature profile"
    return plot(f"{caption}.", panels, height=LEAD)


def short_name(case: Case, cases: Sequence[Case]) -> str:
    """What tells a case from the others of its report."""
    if all((own.flight, own.scenario.name) == (case.flight, case.scenario.name) for own in cases):
        return f"'{case.method}'" if [own.method for own in cases].count(case.method) == 1 else case.how
    return case.flight.capitalize() if case.flight else f"{'Synthetic ' * case.synthetic}{case.scenario.name}"


def _panel(axis: Axes, case: Case, name: str) -> None:
    if _has_profile(case):
        atmosphere.profile(axis, "temperature", case.profile, case.reference)
    else:
        trajectory.history(axis, "altitude", case.estimate, case.reference)
    axis.set_title(name, parse_math=False)


def flights_plot(cases: Sequence[Case]) -> Plot:
    panels = [partial(_panel, case=case, name=short_name(case, cases)) for case in cases]
    caption = "Each reconstruction in its sigma bands, against the truth or NASA's own result."
    return plot(caption, panels, min(len(panels), 4), LEAD)
