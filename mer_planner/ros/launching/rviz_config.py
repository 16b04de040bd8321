"""An rviz2 config that is fitted to a field and its robots."""

import copy
import math
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import yaml

from mer_planner.model import InputError, Scenario
from mer_planner.model.bounds import Floats
from mer_planner.ros.markers.colours import robot_colour
from mer_planner.ros.markers.view import View

Display = dict[str, Any]

# operator_node draws each robot at a size that fits the field, in place of these.
_REPLACED = ("Simulated robot", "Odometry")
_PATHS = ("Path", "Remaining path")
# The camera's distance over its near clip. With much more, surfaces show through each other.
_CLIP_RATIO = 500
_MOST_CELLS = 20


def rviz_config(template: Path, scenario: Scenario | None, robots: Sequence[str]) -> str:
    """Return the text of a config for an rviz2 that runs beside operator_node.

    Args:
        template: config/mer.rviz.
        scenario: The field to fit. Without one, the template's view and grid stay.
        robots: The names of a fleet's robots, in the scenario's order. Empty for a lone robot.
    """
    try:
        config = yaml.safe_load(template.read_text(encoding="utf-8"))
        manager = config["Visualization Manager"]
        displays = {display["Name"]: display for display in manager["Displays"]}
        camera, options = manager["Views"]["Current"], manager["Global Options"]
        grid, paths = displays["Grid"], [displays.pop(name) for name in _PATHS]
        for name in _REPLACED:
            displays[name]["Enabled"] = False
    except (OSError, yaml.YAMLError) as error:
        raise InputError(f"cannot read {template}: {error}") from None
    except (KeyError, TypeError) as error:
        raise InputError(f"{template} is not this package's rviz config: {error!r}") from None
    if scenario is not None:
        view = View.of(scenario)
        options["Fixed Frame"] = scenario.frame
        camera.update(_camera(view))
        grid.update(_grid(view))
        for path in paths:
            path["Alpha"] = view.opacity
    groups = [_robot_group(paths, name, index) for index, name in enumerate(robots or [""])]
    manager["Displays"] = [*displays.values(), *groups]
    return yaml.safe_dump(config, sort_keys=False)


def _camera(view: View) -> Display:
    return {
        "Distance": view.distance,
        "Focal Point": _vector(view.focal_point),
        "Pitch": view.pitch,
        "Yaw": view.yaw,
        "Near Clip Distance": view.distance / _CLIP_RATIO,
    }


def _grid(view: View) -> Display:
    """Cover the field with cells of a round size, whose lines lie on round coordinates."""
    side = float(max((view.high - view.low)[:2]))
    power = 10.0 ** math.floor(math.log10(side / _MOST_CELLS))
    cell = next(step * power for step in (1, 2, 5, 10) if side / (step * power) <= _MOST_CELLS)
    middle = (view.low + view.high) / 2
    centre = (middle / cell).round() * cell
    reach = side / 2 + float(abs(centre - middle)[:2].max())
    centre[2] = view.low[2] - 3 * view.pixel
    return {
        "Name": f"Grid of {cell:g} m",
        "Cell Size": cell,
        "Plane Cell Count": 2 * math.ceil(reach / cell),
        "Offset": _vector(centre),
    }


def _robot_group(paths: list[Display], name: str, index: int) -> Display:
    """Show a robot's paths as lines of one pixel, which no distance makes thinner."""
    colour = "; ".join(str(round(255 * part)) for part in robot_colour(index)[:3])
    displays = copy.deepcopy(paths)
    for display in displays:
        display.update({"Color": colour, "Line Style": "Lines"})
        display.pop("Offset", None)
        if name:
            display["Topic"]["Value"] = f"{name}/{display['Topic']['Value']}"
    title = name or "Robot"
    return {"Class": "rviz_common/Group", "Name": title, "Enabled": True, "Displays": displays}


def _vector(point: Floats) -> dict[str, float]:
    return dict(zip("XYZ", point.tolist(), strict=True))
