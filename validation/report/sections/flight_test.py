"""The sections of a flight that is no entry, and of measurements that were withheld from any flight."""

from functools import partial
from typing import Any

from validation.common.words import Table, amount, number
from validation.figures import flight_test
from validation.figures import trajectory as path
from validation.figures.overview import flight_overview
from validation.report.blocks import Panel, Section, plot
from validation.scoring.case import Case

MOST_PANELS = 6


def overview(case: Case) -> Section | None:
    if case.scenario.is_entry:
        return None
    shared: dict[str, Any] = {"estimate": case.estimate, "reference": case.truth}
    panels: list[Panel] = [
        partial(flight_overview, **shared),
        partial(path.history, name="speed", **shared),
        partial(flight_test.tilt, **shared),
    ]
    caption = "The height against the speed over the ground, with the events; that speed; and the attitude."
    return Section("The flight", [plot(caption, panels, height=3.0)])


def withheld(case: Case) -> Section | None:
    if case.withheld is None:
        return None
    records = case.withheld.reset_index().to_dict("records")
    rows = [
        [
            row["channel"],
            str(row["measurements"]),
            *(amount(row[key], row["unit"]) for key in ("rms_miss", "rms_sigma")),
            number(row["rms_miss_over_sigma"], 2),
            f"{100.0 * row['within_2_sigma']:.0f} %",
        ]
        for row in records
    ]
    header = ["Channel", "Measurements", "Rms miss", "Rms sigma", "Rms of ratio", "Within 2 sigma"]
    panels = [
        partial(flight_test.withheld, channel=row["channel"], estimate=case.estimate)
        for row in records[:MOST_PANELS]
    ]
    caption = "The estimate never saw these. Their sigma holds both its own and the sensor's noise."
    blocks = (
        Table("Each measurement less its prediction", header, rows),
        plot(caption, panels, min(len(panels), 2), 2.6),
    )
    return Section("Withheld measurements", blocks)
