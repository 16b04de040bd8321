"""The names of the sensors, and the path that each robot has left to drive."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from nav_msgs.msg import Path
from visualization_msgs.msg import Marker

from mer_planner.model import Scenario
from mer_planner.ros.markers.batches import Batch, serialize
from mer_planner.ros.markers.colours import RED, WHITE, YELLOW, robot_colour, shaded
from mer_planner.ros.markers.text import draw_text
from mer_planner.ros.markers.view import View
from mer_planner.ros.messages.geometry import xyz

# More names would cover each other and slow rviz down, and more wide legs would cover the field.
_MOST_NAMES = 50
_MOST_LEGS = 400
# The marker namespace, the height in pixels and the colour of a name, by the state of its sensor.
_STYLES = {"next": ("next_names", 17, YELLOW), "missed": ("missed_names", 16, shaded(RED, 0.4))}
_PLAIN = ("names", 14, shaded(WHITE, -0.15))


def draw_mission(
    view: View,
    frame: str,
    scenario: Scenario | None,
    states: Mapping[str, str],
    paths: Sequence[Path | None],
) -> bytes:
    """Make a serialized MarkerArray. `paths` has an entry for each robot of the fleet."""
    batches = [
        _draw_path(view, path, index)
        for index, path in enumerate(paths)
        if path and path.header.frame_id == frame
    ]
    return serialize(frame, batches, _draw_names(view, scenario, states) if scenario else ())


def _draw_path(view: View, path: Path, robot: int) -> Batch:
    line = np.array([xyz(each.pose.position) for each in path.poses[: _MOST_LEGS + 1]])
    legs = np.stack([line[:-1], line[1:]], axis=1)
    width = 2.2 * view.line_width
    return Batch("remaining", Marker.LINE_LIST, width, robot_colour(robot), legs, view.pixel)


def _draw_names(view: View, scenario: Scenario, states: Mapping[str, str]) -> Iterator[Marker]:
    places = {sensor.id: sensor.point for sensor in scenario.sensors}
    names = list(places)
    if len(names) > _MOST_NAMES:
        latest_first = [name for name in reversed(list(states)) if name in places]
        names = [name for state in _STYLES for name in latest_first if states[name] == state]
    _, up, back = view.axes * view.pixel
    for name in names[:_MOST_NAMES]:
        namespace, height, colour = _STYLES.get(states.get(name, ""), _PLAIN)
        # Above the sensor's square in the picture, and in front of the lines.
        centre = places[name] + up * (view.dot / view.pixel + height / 2) + back * height
        marker = draw_text(name, centre, height * view.pixel, colour)
        marker.ns = namespace
        yield marker
