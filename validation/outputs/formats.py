"""The text files of a result: `profile.csv`, and the summary in JSON. docs/reference/files.md has both."""

import json
import math
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import xarray as xr

from scenarios.datasets.files import provenance, replacing
from validation.scoring.case import Case
from validation.scoring.health import findings_of
from validation.scoring.landing import prediction_of
from validation.scoring.verdict import verdict_of

CANOPY = ("parachute_drag_mean", "inflation_start", "inflation_duration")


def write_text(text: str, path: Path) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", errors="replace", newline="\n")


def _as_text(value: Any) -> str:
    """As JSON. A delimiter is escaped where a spreadsheet would take what follows it for a formula."""
    return re.sub(r'[,;](?= *[-+=@"])', lambda found: f"\\u{ord(found[0]):04x}", json.dumps(value))


def comment_lines(notes: Mapping[str, Any]) -> str:
    """The head of a CSV file. The scenario is the longest, and goes last."""
    keys = sorted(notes, key=lambda key: key == "scenario")
    return "".join(f"# {key}: {_as_text(notes[key])}\n" for key in keys)


def profile_csv(case: Case) -> str:
    notes = provenance("profile", case.scenario) | _origin(case) | {"warnings": "\n".join(case.warnings)}
    table = case.profile.to_dataframe().reset_index()
    units = {name: case.profile[name].attrs["units"] for name in table}
    header = [str(name) if unit == "1" else f"{name} [{unit}]" for name, unit in units.items()]
    rows = table.to_csv(index=False, header=header, float_format="%.9g", lineterminator="\n")
    return comment_lines(notes) + rows


def _origin(case: Case) -> dict[str, Any]:
    source = case.estimate.attrs["source"]
    how = {"method": case.method, "smoother": case.smoother, "health": case.health or None}
    return how | {"synthetic": case.synthetic, "source": source}


def _plain(value: Any) -> Any:
    """JSON has no NaN and no infinity, so they become null."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def json_text(summary: Mapping[str, Any]) -> str:
    ordered = {key: summary[key] for key in sorted(summary, key=lambda key: key == "scenario")}
    return json.dumps(_plain(ordered), indent=2, allow_nan=False) + "\n"


def _events(estimate: xr.Dataset) -> dict[str, dict[str, Any]]:
    columns = {
        str(name).removeprefix("event_"): column.values.tolist()
        for name, column in estimate.data_vars.items()
        if column.dims == ("event",)
    }
    return {
        event: {name: values[row] for name, values in columns.items()}
        for row, event in enumerate(estimate["event"].values)
    }


def _scalars(dataset: xr.Dataset | None, names: list[str]) -> dict[str, float] | None:
    if dataset is None:
        return None
    return {name: float(dataset[name]) for name in names if name in dataset.variables}


def summary_json(case: Case) -> str:
    verdict = verdict_of(case)
    canopy = _scalars(case.canopy, [f"{name}{suffix}" for name in CANOPY for suffix in ("", "_sigma")])
    offsets = [
        f"{name}_{part}"
        for name in ("radius", "latitude", "longitude", "speed")
        for part in ("error", "sigma")
    ]
    errors: dict[str, dict[str, Any]] = {}
    for row in [] if case.summary is None else case.summary.reset_index().to_dict("records"):
        variable, region = row.pop("variable"), row.pop("region")
        errors.setdefault(variable, {})[region] = row
    summary = provenance("summary", case.scenario) | _origin(case)
    summary |= {
        "reference": None if case.score is None else case.score.attrs["reference"],
        "verdict": {"size": verdict.size, "trust": verdict.trust, "sigmas": verdict.sigmas},
        "warnings": case.warnings,
        "findings": findings_of(case.estimate),
        "left_out": case.left_out or None,
        "withheld": None if case.withheld is None else case.withheld.reset_index().to_dict("records"),
        "errors": errors,
        "at_parachute": _scalars(case.score_at_parachute, ["time", *offsets]),
        "events": _events(case.estimate),
        "canopy": canopy and canopy | {"trajectory_from_archive": case.canopy_from_archive},
        "predicted_landing": (predicted := prediction_of(case.estimate)) and predicted.figures(),
    }
    return json_text(summary)
