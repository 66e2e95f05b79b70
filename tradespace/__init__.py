"""Design optimization and trade studies from one study file."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .api.comparing import compare
    from .api.designs import evaluate
    from .api.explaining import explain
    from .api.fitting import fit
    from .api.reporting import write_report
    from .api.result import Result
    from .api.running import load, run
    from .api.scoring import score
    from .api.suggesting import suggest
    from .errors import InputError, ModelError
    from .models.definition import Choice, Designs, Input, Limit, Output, Problem
    from .search.auto.hybrid import Hybrid

__all__ = [
    "Choice",
    "Designs",
    "Hybrid",
    "Input",
    "InputError",
    "Limit",
    "ModelError",
    "Output",
    "Problem",
    "Result",
    "compare",
    "evaluate",
    "explain",
    "fit",
    "load",
    "run",
    "score",
    "suggest",
    "write_report",
]

# Resolved on first use, so that `tradespace --help` and worker processes start quickly.
_HOMES = {
    "api.comparing": ("compare",),
    "api.designs": ("evaluate",),
    "api.explaining": ("explain",),
    "api.fitting": ("fit",),
    "api.reporting": ("write_report",),
    "api.result": ("Result",),
    "api.running": ("load", "run"),
    "api.scoring": ("score",),
    "api.suggesting": ("suggest",),
    "errors": ("InputError", "ModelError"),
    "models.definition": ("Choice", "Designs", "Input", "Limit", "Output", "Problem"),
    "search.auto.hybrid": ("Hybrid",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
