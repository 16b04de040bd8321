"""Pictures of a route, and the HTML report."""

from mer_planner.report.driven import Driven
from mer_planner.report.files import save_plot, save_report, save_tradeoff

__all__ = ["Driven", "save_plot", "save_report", "save_tradeoff"]
