"""The whole summary of a score."""

from validation.common.words import Table, amount, number, title
from validation.report.blocks import Section
from validation.scoring.case import Case


def every_variable(case: Case) -> Section | None:
    if case.summary is None:
        return None
    rows = [
        [
            title(row["variable"]),
            row["region"],
            str(row["samples"]),
            amount(row["mean_error"], row["unit"], signed=True),
            *(amount(row[key], row["unit"]) for key in ("rms_error", "max_error", "rms_sigma")),
            number(row["rms_error_over_sigma"], 2),
            f"{100.0 * row['within_3_sigma']:.1f} %",
        ]
        for row in case.summary.reset_index().to_dict("records")
    ]
    header = [
        "Variable",
        "Where",
        "Samples",
        "Mean",
        "Rms",
        "Largest",
        "Rms sigma",
        "Rms of ratio",
        "Within 3 sigma",
    ]
    reference = "the PDS" if case.flight else "the truth"
    caption = f"The estimate less {reference} at equal times, and its ratio to sigma"
    return Section("Every variable", [Table(caption, header, rows, labels=2)], folded=True)
