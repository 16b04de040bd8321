"""From a scenario to a checked route."""

from mer_planner.planning.methods import COMPARED_METHODS, DEFAULT_METHOD, METHODS
from mer_planner.planning.planner import compare, plan, warm_up

__all__ = ["COMPARED_METHODS", "DEFAULT_METHOD", "METHODS", "compare", "plan", "warm_up"]
