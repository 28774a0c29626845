"""The HTML templates. Every value is escaped, and a page loads nothing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from scenarios import Scenario
from scenarios.datasets.files import provenance
from validation.common.words import Table
from validation.report.blocks import Plot, Section


def filled(template: str, scenario: Scenario | None, **values: Any) -> str:
    environment = Environment(
        loader=PackageLoader("validation.report", ""),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.tests["plot"] = lambda block: isinstance(block, Plot)
    return environment.get_template(template).render(provenance("report", scenario), **values)


@dataclass(frozen=True)
class Document:
    """The report of a campaign or a study."""

    title: str
    setting: str
    verdict: Sequence[str]
    scenario: Scenario | None
    tables: Sequence[Table] = ()
    warnings: Sequence[str] = ()
    sections: Sequence[Section] = ()
    alarming: bool = False
    synthetic: bool = True

    def html(self) -> str:
        return filled("document.html", self.scenario, title=self.title, document=self)
