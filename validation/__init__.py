"""Compare an estimate with a known truth, another reconstruction, or a campaign's prediction."""

from typing import TYPE_CHECKING

from validation.common.lazy import on_first_use

if TYPE_CHECKING:
    from validation import figures
    from validation.api import load_campaign, montecarlo
    from validation.campaign.placement import Placement, place
    from validation.campaign.results import Campaign
    from validation.campaign.run import CampaignError
    from validation.outputs.export.writing import export_estimate
    from validation.scoring.archive import compare
    from validation.scoring.comparison.result import Comparison, compare_estimates
    from validation.scoring.consistency.pooling import check_consistency
    from validation.scoring.errors import score
    from validation.scoring.summary import summarise
    from validation.scoring.withheld import score_withheld
    from validation.studies.budget import budget
    from validation.studies.papers.catalogue import repeat_papers
    from validation.studies.stress import stress
    from validation.studies.study import Study
    from validation.studies.sweep import sweep

__all__ = [
    "Campaign",
    "CampaignError",
    "Comparison",
    "Placement",
    "Study",
    "budget",
    "check_consistency",
    "compare",
    "compare_estimates",
    "export_estimate",
    "figures",
    "load_campaign",
    "montecarlo",
    "place",
    "repeat_papers",
    "score",
    "score_withheld",
    "stress",
    "summarise",
    "sweep",
]

# Imported on first use, because `edlrecon --help` passes through this file and must not load xarray.
_MODULES = {
    "Campaign": "campaign.results",
    "CampaignError": "campaign.run",
    "load_campaign": "api",
    "montecarlo": "api",
    "Study": "studies.study",
    "budget": "studies.budget",
    "check_consistency": "scoring.consistency.pooling",
    "compare": "scoring.archive",
    "export_estimate": "outputs.export.writing",
    "Comparison": "scoring.comparison.result",
    "compare_estimates": "scoring.comparison.result",
    "Placement": "campaign.placement",
    "place": "campaign.placement",
    "figures": "",
    "repeat_papers": "studies.papers.catalogue",
    "score": "scoring.errors",
    "score_withheld": "scoring.withheld",
    "stress": "studies.stress",
    "summarise": "scoring.summary",
    "sweep": "studies.sweep",
}


__getattr__ = on_first_use(__name__, _MODULES)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
