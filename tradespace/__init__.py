"""Design optimization and trade studies from one study file."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .errors import InputError, ModelError
    from .problem.definition import Choice, Designs, Input, Limit, Output, Problem

__all__ = ["Choice", "Designs", "Input", "InputError", "Limit", "ModelError", "Output", "Problem"]

# Resolved on first use, so that `tradespace --help` and worker processes start quickly.
_HOMES = {
    "errors": ("InputError", "ModelError"),
    "problem.definition": ("Choice", "Designs", "Input", "Limit", "Output", "Problem"),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f".{module}", __name__), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
