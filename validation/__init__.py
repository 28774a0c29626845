"""Compare an estimate with a known truth, or with NASA's own reconstruction."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from validation.archive import compare
    from validation.consistency.pooling import check_consistency
    from validation.scoring import score
    from validation.summary import summarise

__all__ = ["check_consistency", "compare", "score", "summarise"]

# Imported on first use, because `edlrecon --help` passes through this file and must not load xarray.
_MODULES = {
    "check_consistency": "consistency.pooling",
    "compare": "archive",
    "score": "scoring",
    "summarise": "summary",
}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
