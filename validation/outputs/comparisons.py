"""The files of `compare` and of `place`. docs/reference/files.md describes them."""

from pathlib import Path
from typing import Any

import pandas as pd

from scenarios.datasets.files import provenance, write_dataset
from validation.campaign import placement_verdict
from validation.campaign.placement import Placement
from validation.campaign.verdict import records
from validation.outputs.formats import comment_lines, json_text, write_text
from validation.scoring.comparison import verdict
from validation.scoring.comparison.result import Comparison
from validation.scoring.health import health_of

COMPARED = ("comparison.nc", "comparison.csv", "comparison.json", "comparison.html")
PLACED = ("placement.csv", "placement.json", "placement.html")


def _csv(notes: dict[str, Any], table: pd.DataFrame) -> str:
    return comment_lines(notes) + table.to_csv(float_format="%.12g", lineterminator="\n")


def _columns(comparison: Comparison) -> pd.DataFrame:
    """A column for each variable, and for each component of a vector, with its unit."""
    differences, columns = comparison.differences, {}
    for name in (comparison.by, *differences.data_vars):
        own = differences[name]
        unit = f" [{own.attrs['units']}]" * (own.attrs["units"] != "1")
        labels = [f"_{label}" for label in own[own.dims[1]].values] if own.ndim > 1 else [""]
        for label, values in zip(labels, own.values.reshape(len(own), -1).T, strict=True):
            columns[f"{name}{label}{unit}"] = values
    return pd.DataFrame(columns).set_index(next(iter(columns)))


def write_comparison(comparison: Comparison, folder: Path) -> None:
    from validation.report.comparison import comparison_report  # matplotlib is slow to import

    dataset, table, summary, report = (folder / name for name in COMPARED)
    head = {str(key): value for key, value in comparison.differences.attrs.items() if key != "scored_km"}
    found = {
        "health": [
            None if own.estimate is None else health_of(own.estimate) or None for own in comparison.sides
        ],
        "agreement": verdict.agreement(comparison),
        "verdict": verdict.sentences(comparison),
        "notes": comparison.notes,
        "differences": records(comparison.table),
        "events": records(comparison.events),
    }
    write_dataset(comparison.differences, dataset)
    write_text(_csv(head, _columns(comparison)), table)
    write_text(json_text(head | found), summary)
    write_text(comparison_report(comparison), report)


def write_placement(placement: Placement, folder: Path) -> None:
    from validation.report.prediction import placement_report

    table, summary, report = (folder / name for name in PLACED)
    estimate, footprint, landing = placement.estimate, placement.footprint, None
    head = provenance("placement", placement.campaign.plan.flown) | {"seed": placement.campaign.seed}
    head |= {"synthetic": bool(estimate.attrs["synthetic"]), "health": health_of(estimate) or None}
    head |= {"method": estimate.attrs["method"], "source": estimate.attrs["source"], "notes": placement.notes}
    if footprint and (offset := placement.landing) is not None:
        landing = {"north": offset[0], "east": offset[1], "percentile": footprint.percentile(offset)}
    found = {
        "verdict": placement_verdict.sentences(placement),
        "figures": placement.table.to_dict("index"),
        "footprint": footprint and footprint.figures(),
        "landing": landing,
    }
    write_text(_csv(head, placement.table), table)
    write_text(json_text(head | found), summary)
    write_text(placement_report(placement), report)
