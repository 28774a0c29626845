"""Whether a flight was as predicted, in a few sentences and one table."""

import math

from validation.campaign.placement import MARGIN, TAIL, Placement
from validation.campaign.verdict import records
from validation.common.words import MISSING, Table, amount, first_few, number, plus_minus, with_unit
from validation.scoring.flight_figures import figure_words, shown_unit

FEWEST = 20  # runs, below which one flight in ten is outside their range by chance
BASES = (
    "A figure whose basis is 'inferred' or 'modelled' rests on the scenario's own triggers or models, so its "
    "agreement with the campaign shows little."
)


def heading(placement: Placement) -> str:
    return f"Was the flight of {placement.campaign.scenario.name} as predicted?"


def sentences(placement: Placement) -> list[str]:
    """The answer, what chance alone would give, and the landing."""
    table, runs = placement.table, len(placement.flights)
    ranked = table.sort_values("deviations", key=abs, ascending=False)
    if table.outside.any():
        named = [
            f"{figure_words(row['figure'])} ({row['deviations']:+.1f} sigma)".replace(" (+nan sigma)", "")
            for row in records(ranked[ranked.outside])
        ]
        answer = f"Outside the range that {runs} runs predict: {first_few(named, 3)}."
        answer += f" That is {len(named)} of {len(table)} figures."
    else:
        answer = f"All {len(table)} figures are within the range that {runs} runs predict."
    chance = f"By chance alone, up to {number(table.chance.sum(), 2)} would be outside on average."
    if runs < FEWEST:
        chance += f" So few runs show little: fly {TAIL} or more."
    lines = [answer, chance]
    if placement.footprint and (offset := placement.landing) is not None:
        nearer = placement.footprint.percentile(offset)
        lines.append(
            f"It landed {amount(math.hypot(*offset), 'm')} from the footprint's centre"
            + ("." if math.isnan(nearer) else f", on a wider ellipse than {nearer:.0f} % of the runs.")
        )
    return lines


def among_the_runs(placement: Placement) -> Table:
    rows = []
    for row in records(placement.table):
        factor, unit = shown_unit(row["figure"])
        ends = row["percentile_low"], row["percentile_high"]
        rows.append(
            [
                with_unit(figure_words(row["figure"]), unit),
                row["basis"],
                plus_minus(factor * row["value"], factor * row["sigma"]),
                plus_minus(factor * row["mean"], factor * row["deviation"]),
                f"{row['percentile']:.1f}" + (" ({:.1f} to {:.1f})".format(*ends) if ends[0] >= 0.0 else ""),
                MISSING if math.isnan(row["deviations"]) else f"{row['deviations']:+z.1f}",
                "OUTSIDE" if row["outside"] else "within",
            ]
        )
    header = ["Figure", "Basis", "The flight", "The runs", "Percentile (± 1 sigma)", "Sigmas off", "Range"]
    caption = f"Outside is beyond the predicted range by more than {MARGIN:g} of the flight's own sigmas"
    return Table(caption, header, rows, labels=2)
