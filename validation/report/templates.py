"""The layout that every report has. Every value is escaped, and a page loads nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, Self

from jinja2 import Environment, PackageLoader, StrictUndefined

from recon.common.findings import GOOD, HEALTHS, SUSPECT
from scenarios.datasets.files import provenance
from validation.common.words import Table, listed
from validation.report.blocks import Listing, Plot, Section

Tone = Literal["good", "alarming", "neutral"]


class Health(NamedTuple):
    """`level` is the worst health that the text speaks of, or "" if that is unknown."""

    level: str
    text: str

    @classmethod
    def worst(cls, healths: Sequence[str], text: str) -> Self:
        level = next((own for own in reversed(HEALTHS) if own in healths), "")
        return cls("" if level == GOOD and "" in healths else level, text)

    @classmethod
    def of_runs(cls, counts: Mapping[str, int]) -> Self:
        found = {health: counts[health] for health in (*HEALTHS, "") if counts.get(health)}
        if not any(found):
            return cls("", "Health: unknown. No run gave an estimate whose health was tested.")
        parts = listed([f"{count} {health or 'unknown'}" for health, count in found.items()])
        advice = " Do not rely on the sigmas of a suspect one." * (SUSPECT in found)
        return cls.worst(list(found), f"Health of the estimates: {parts}.{advice}")


@dataclass(frozen=True, kw_only=True)
class Document:
    """A report, or a chapter of one.

    Its first screen has the `title`, the `health`, a `brief` verdict and the `figure`. A summary follows,
    with the rest of the `verdict`, the `setting` and the `tables`, and then the `sections`.
    """

    title: str
    setting: str
    verdict: Sequence[str]
    brief: Sequence[str] = ()  # by default, the first two lines of the verdict
    health: Health | None = None
    tone: Tone = "neutral"
    figure: Plot | None = None
    tables: Sequence[Table] = ()
    warnings: Sequence[str] = ()
    sections: Sequence[Section] = ()
    scenario: str = ""  # as TOML
    data: Literal["Synthetic", "Flight", ""] = "Synthetic"
    chapters: Sequence["Document"] = ()

    @property
    def opening(self) -> Sequence[str]:
        return self.brief or self.verdict[:2]

    @property
    def all_sections(self) -> list[Section]:
        rest = [line for line in (*self.verdict, self.setting) if line and line not in self.opening]
        scenario = Section("The resolved scenario", [Listing(self.scenario)], folded=True)
        return [Section("Summary", [*rest, *self.tables]), *self.sections, *[scenario] * bool(self.scenario)]

    def html(self) -> str:
        environment = Environment(
            loader=PackageLoader("validation.report", ""),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.tests["plot"] = lambda block: isinstance(block, Plot)
        environment.tests["listing"] = lambda block: isinstance(block, Listing)
        return environment.get_template("document.html").render(provenance("report", None), document=self)
