"""The view from above and the view in space. Both draw the same marks from (x, y, z) arrays."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.colors import to_rgb, to_rgba
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection  # type: ignore[import-untyped]

from mer_planner.model.bounds import Floats
from mer_planner.report.scene import Scene

SET_COLOUR = "#2a9d8f"
GRID_COLOUR = "#e9edf1"
MUTED = "#667085"

# Beyond this many sensors, sets are drawn coarsely, and an SVG holds them as a bitmap.
_MANY = 500


class FlatView:
    """The field from above, with the sets cut at the robot's altitude."""

    dimension = 2

    def __init__(self, figure: Figure, scene: Scene, scale: float) -> None:
        self.axes: Any = figure.add_subplot()
        many = len(scene.scenario.sensors) > _MANY
        sets = PolyCollection(
            scene.outlines(16 if many else 96),
            facecolor=to_rgba(SET_COLOUR, 0.13),
            edgecolor=to_rgba(SET_COLOUR, 0.55),
            linewidth=0.8 * scale,
            rasterized=many,
        )
        self.axes.add_collection(sets)
        self.axes.set(xlabel="x (m)", ylabel="y (m)", axisbelow=True)
        self.axes.set_aspect("equal", adjustable="datalim")
        self.axes.margins(0.03)
        self.axes.grid(color=GRID_COLOUR)
        self.axes.spines[:].set_color(GRID_COLOUR)
        self.axes.tick_params(length=0)
        # An offset such as +5.247e6 makes UTM coordinates hard to read off.
        self.axes.ticklabel_format(useOffset=False, style="plain")

    def segments(self, ends: Floats, **style: Any) -> None:
        self.axes.add_collection(LineCollection(list(ends[..., :2]), **style))

    def on_page(self, points: Floats) -> Floats:
        """Where points fall on the page, up to a shift and a scale."""
        return points[:, :2]


class SpaceView:
    """The field in three dimensions, to one scale on all axes."""

    dimension = 3

    def __init__(self, figure: Figure, scene: Scene, scale: float) -> None:
        self.axes: Any = figure.add_subplot(projection="3d", computed_zorder=False)
        self.axes.view_init(elev=26, azim=-58)
        count = len(scene.scenario.sensors)
        faces = scene.surfaces(24 if count <= 50 else 12 if count <= _MANY else 6)
        self._frame(np.vstack([faces.reshape(-1, 3), scene.scenario.positions, *scene.tours]))
        self._draw_sets(faces, opacity=max(0.03, 0.22 * scale**2))

    def _frame(self, points: Floats) -> None:
        low, high = points.min(axis=0), points.max(axis=0)
        sides = np.maximum(high - low, 0.15 * (high - low).max() or 1.0)
        self.axes.set_box_aspect(sides, zoom=0.98)
        for name, middle, side in zip("xyz", (low + high) / 2, sides, strict=True):
            limits = (middle - side / 2, middle + side / 2)
            self.axes.set(**{f"{name}lim": limits, f"{name}label": f"{name} (m)"})
            axis = getattr(self.axes, f"{name}axis")
            axis.set_major_locator(MaxNLocator(max(2, round(6 * side / sides.max()))))
            axis.set_pane_color("#fafbfc")
            axis.line.set_color("#c5ccd6")
            if abs(middle) >= 1e4:  # long numbers need more room
                axis.labelpad = 16
                axis.set_tick_params(pad=7)
        self.axes.ticklabel_format(useOffset=False, style="plain")

    def _draw_sets(self, faces: Floats, opacity: float) -> None:
        normals = np.cross(faces[:, 1] - faces[:, 0], faces[:, 2] - faces[:, 0])
        normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
        # Far sides would only muddy the shading, and double the work.
        near = normals @ _towards(self.axes.elev, self.axes.azim) > 0
        if not near.any():
            return
        light = (normals[near] @ _towards(55, self.axes.azim - 50)).clip(0, 1)[:, None]
        colours = (1 - light) * 0.7 * np.array(to_rgb(SET_COLOUR)) + light * to_rgb("#7fdccf")
        sets = Poly3DCollection(
            faces[near], facecolors=colours, alpha=opacity, linewidth=0, antialiased=False
        )
        sets.set_rasterized(True)  # thousands of see-through triangles choke SVG viewers
        self.axes.add_collection(sets, autolim=False)

    def segments(self, ends: Floats, **style: Any) -> None:
        self.axes.add_collection(Line3DCollection(ends, **style), autolim=False)

    def on_page(self, points: Floats) -> Floats:
        """Where points fall on the page, up to a shift and a scale."""
        projected = np.c_[points, np.ones(len(points))] @ self.axes.get_proj().T
        return np.asarray(projected[:, :2] / projected[:, 3:])


def _towards(elevation_deg: float, azimuth_deg: float) -> Floats:
    up, around = np.radians([elevation_deg, azimuth_deg])
    return np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])
