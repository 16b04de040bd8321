"""Pictures of a route."""

from mer_planner.report.plot import save_plot

__all__ = ["save_plot"]
