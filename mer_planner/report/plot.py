"""Saves a picture of a route. Matplotlib is imported only when one is drawn."""

from collections.abc import Iterable
from io import BytesIO
from os import PathLike
from pathlib import Path

from numpy.typing import ArrayLike

from mer_planner.model import InputError, Route, Scenario
from mer_planner.report.scene import Scene
from mer_planner.storage import replace_file

PLOT_EXTENSIONS = (".png", ".svg")


def save_plot(
    scenario: Scenario,
    route: Route,
    path: str | PathLike[str],
    *,
    track: ArrayLike | None = None,
    missed: Iterable[str] = (),
) -> None:
    """Draw a route as PNG or SVG: from above if the robot keeps one altitude, or else in 3D.

    Args:
        scenario: The sensors and their sets.
        route: The route planned for them.
        path: The file to write, whose extension picks the format.
        track: The positions that the robot drove through, one row of x, y and z each.
        missed: The ids of the sensors that it failed to collect.
    """
    extension = Path(path).suffix.lower()
    if extension not in PLOT_EXTENSIONS:
        raise InputError(f"{path}: a plot must be {' or '.join(PLOT_EXTENSIONS)}")
    scene = Scene.of(scenario, route, track, missed)

    from mer_planner.report.figure import render

    picture = BytesIO()
    render(scene, picture, extension.removeprefix("."))
    try:
        replace_file(Path(path), picture.getvalue())
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
