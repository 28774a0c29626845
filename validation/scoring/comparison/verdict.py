"""Whether two reconstructions agree, in a few sentences and tables."""

from typing import Any, Literal

import pandas as pd

from scenarios.datasets.variables import GAS
from validation.common.words import MISSING, Table, amount, listed, number, plus_minus, title, with_unit
from validation.scoring.comparison.result import Comparison
from validation.scoring.comparison.side import Side
from validation.scoring.health import health_sentence
from validation.scoring.regions import WHOLE, Scored
from validation.scoring.verdict import LIMIT, ranked_ratios

SHARED = (
    "The ratio is the difference over the root sum square of the two sigmas, as if their errors were "
    "independent. Two reconstructions of one flight share errors, which cancel in the difference. So a ratio "
    f"well under 1 is usual, and does not show that either is right. One above {LIMIT:g} shows that a "
    "sigma is too small, or that the two differ in a convention."
)
Agreement = Literal["agree", "differ", "untested"]


def agreement(comparison: Comparison) -> Agreement:
    ratios = comparison.table.rms_ratio.dropna()
    return "untested" if ratios.empty else "differ" if (ratios > LIMIT).any() else "agree"


def described(label: str, side: Side) -> str:
    place = "" if side.place == label else f"{side.place}, "
    if side.estimate is None:
        return f"{label} is {place}a table."
    method, smoother = (side.estimate.attrs.get(key, "none") for key in ("method", "smoother"))
    smoothed = "" if smoother == "none" else f" with '{smoother}'"
    return f"{label} is {place}an estimate by '{method}'{smoothed}."


def setting(comparison: Comparison) -> str:
    first, second = map(described, "AB", comparison.sides)
    offset = comparison.differences.attrs["offset_s"]
    shifted = f", with {offset:+g} s added to B's" if offset and comparison.by == "time" else ""
    return f"{first} {second} Differences are A less B, at equal {comparison.by}s{shifted}."


def healths(comparison: Comparison) -> list[str]:
    return [
        f"{label} is a table, and has no health."
        if side.estimate is None
        else health_sentence(side.estimate).replace("Health", f"Health of {label}", 1)
        for label, side in zip("AB", comparison.sides, strict=True)
    ]


def _size(comparison: Comparison) -> str:
    table, scored = comparison.table, Scored.of(comparison.differences).name
    wanted = [*((name, scored) for name in GAS[::2]), ("altitude", WHOLE), ("speed", WHOLE)]
    keys = [key for key in wanted if key in table.index] or list(table.index[:3])
    rows = table.loc[keys].reset_index().to_dict("records")
    sizes = [f"{amount(row['rms_difference'], row['unit'])} in {title(row['variable'])}" for row in rows]
    where = f" (the atmosphere from {scored})" * any(region == scored for _, region in keys)
    return f"The rms difference is {listed(sizes)}{where}."


def sentences(comparison: Comparison) -> list[str]:
    """Whether they agree, how far apart they are, and what the ratio means."""
    table, found = comparison.table, agreement(comparison)
    if found == "untested":
        return [
            "These differences have no sigmas, so they are not judged.",
            _size(comparison),
        ]
    beyond = table[table.rms_ratio > LIMIT]
    lines = [
        f"They differ by more than {LIMIT:g} sigma rms in {ranked_ratios(beyond.rms_ratio)}."
        if found == "differ"
        else "They agree within their sigmas, though errors that they share cannot show here. The largest "
        f"rms ratio is in {ranked_ratios(table.rms_ratio.nlargest(1))}.",
        _size(comparison),
        SHARED,
    ]
    for label in "AB":
        if beyond[f"rms_sigma_{label.lower()}"].isna().any():
            lines[0] += f" Where {label} gives no sigma, its own error may be the cause."
    return lines


def _records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    return table.reset_index().to_dict("records")


def difference_table(comparison: Comparison) -> Table:
    sizes = ("rms_difference", "max_difference", "rms_sigma_a", "rms_sigma_b")
    rows = [
        [
            title(row["variable"]),
            row["region"],
            amount(row["mean_difference"], row["unit"], signed=True),
            *(amount(row[key], row["unit"]) for key in sizes),
            number(row["rms_ratio"], 2),
        ]
        for row in _records(comparison.table)
    ]
    header = ["Variable", "Where", "Mean", "Rms", "Largest", "A's sigma", "B's sigma", "Rms of ratio"]
    return Table(f"A less B at equal {comparison.by}s, and the rms sigmas", header, rows, labels=2)


def event_table(comparison: Comparison, only: str | None = None) -> Table:
    rows = [
        [
            title(row["event"]),
            with_unit(title(row["variable"]), row["unit"]),
            *(plus_minus(row[side], row[f"{side}_sigma"]) for side in "ab"),
            number(row["difference"]),
            MISSING if pd.isna(row["ratio"]) else f"{row['ratio']:z.2f}",
        ]
        for row in _records(comparison.events)
        if only in (None, row["variable"])
    ]
    return Table(
        "At the events that both have", ["Event", "Variable", "A", "B", "A less B", "Ratio"], rows, 2
    )
