"""Draws the robots' energy against the sensors', a point for each sensor weight."""

from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, NullFormatter

from mer_planner.model import Route
from mer_planner.model.bounds import Floats
from mer_planner.report.figure import STYLE, encoded
from mer_planner.report.formatting import format_number, quantity, unit_for
from mer_planner.report.trip_lines import TOUR_COLOURS
from mer_planner.report.views import GRID_COLOUR, MUTED

_COLOUR, CHOSEN_COLOUR = TOUR_COLOURS[:2]
# Points closer than this share of the axes get one label between them.
_ROOM = 0.035
# Beyond this ratio, a linear axis would press most points against its foot.
_WIDE_RANGE = 50


def render(routes: Sequence[Route], chosen: float | None, file_format: str) -> bytes:
    """Draw routes that are in the order of their weights."""
    weights = np.array([route.sensor_weight for route in routes])
    points = np.array([(r.energy.motion + r.energy.idle, r.energy.transmission) for r in routes])
    is_chosen = np.isclose(weights, np.nan if chosen is None else chosen, atol=0)
    with matplotlib.rc_context(STYLE):
        figure = Figure(figsize=(8, 5.2), layout=ConstrainedLayoutEngine(w_pad=0.15, h_pad=0.1))
        axes = figure.add_subplot()
        axes.set_title("Robot energy against sensor energy", size=15, weight="bold", pad=26)
        hint = "Each point is a route, labelled with its sensor_weight"
        axes.text(0.5, 1.025, hint, transform=axes.transAxes, ha="center", size=10, color=MUTED)
        axes.plot(*points.T, "-o", color=_COLOUR, mfc="white", mew=1.6, linewidth=1.6)
        for weight, point in zip(weights[is_chosen][:1], points[is_chosen], strict=False):
            robots, sensors = (quantity(energy, "J") for energy in point)
            facts = f"weight {format_number(weight)}, robots {robots}, sensors {sensors}"
            label = f"this scenario: {facts}"
            axes.plot(*point, "o", color=CHOSEN_COLOUR, ms=11, mec="white", label=label)
            figure.legend(loc="outside lower center", frameon=False)
        _frame(axes, points)
        _write_weights(axes, points, weights)
        return encoded(figure, file_format, dpi=160)


def _frame(axes: Any, points: Floats) -> None:
    titles = {"x": "Robots: motion and idle", "y": "Sensors: transmission"}
    for (name, title), values in zip(titles.items(), points.T, strict=True):
        axis = getattr(axes, f"{name}axis")
        if 0 < _WIDE_RANGE * values.min() < values.max():
            axes.set(**{f"{name}scale": "log", f"{name}label": f"{title} (log scale)"})
            axis.set_major_formatter(FuncFormatter(lambda value, _: quantity(value, "J")))
            axis.set_minor_formatter(NullFormatter())
        else:
            factor, unit = unit_for(values.max(), "J")
            axis.set_label_text(f"{title} ({unit})")
            axis.set_major_formatter(FuncFormatter(lambda value, _, by=factor: f"{value / by:g}"))
    axes.margins(0.1)
    axes.grid(color=GRID_COLOUR)
    axes.spines[:].set_color(GRID_COLOUR)
    axes.tick_params(which="both", length=0)


def _write_weights(axes: Any, points: Floats, weights: Floats) -> None:
    axes.autoscale_view()
    page = (axes.transScale + axes.transLimits).transform(points)
    clusters = [[0]]
    for index in range(1, len(points)):
        if np.linalg.norm(page[index] - page[clusters[-1][0]]) < _ROOM:
            clusters[-1].append(index)
        else:
            clusters.append([index])
    for cluster in clusters:
        text = " to ".join(dict.fromkeys(map(format_number, weights[[cluster[0], cluster[-1]]])))
        label = axes.annotate(text, points[cluster[0]], (7, 6), textcoords="offset points", size=10)
        label.set_bbox({"fc": "#ffffffc0", "ec": "none", "pad": 0.5})
