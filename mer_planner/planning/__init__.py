"""From a scenario to a checked route."""

from importlib import import_module
from typing import TYPE_CHECKING

from mer_planner.planning.methods import COMPARED_METHODS, DEFAULT_METHOD, METHODS

if TYPE_CHECKING:
    from mer_planner.planning.planner import compare, plan, warm_up

__all__ = ["COMPARED_METHODS", "DEFAULT_METHOD", "METHODS", "compare", "plan", "warm_up"]


def __getattr__(name: str) -> object:
    """Import the planner on first use, so that `mer --help` does not wait for numpy."""
    if name in __all__:
        return getattr(import_module(f"{__name__}.planner"), name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
