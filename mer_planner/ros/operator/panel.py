"""The status panel: a box of text for each robot, which opens its menu when clicked."""

import itertools
import textwrap
from collections.abc import Iterable, Sequence

from geometry_msgs.msg import Pose
from std_msgs.msg import Header
from visualization_msgs.msg import InteractiveMarker, InteractiveMarkerControl, Marker, MenuEntry

from mer_planner.ros.markers.batches import colour_to_ros
from mer_planner.ros.markers.colours import Colour, robot_colour
from mer_planner.ros.markers.text import SPACE, draw_text
from mer_planner.ros.markers.view import HEIGHT, PANEL_WIDTH, View
from mer_planner.ros.messages.geometry import point_to_ros, vector_to_ros
from mer_planner.ros.operator.summary import Paragraph

_BACKGROUND = (0.1, 0.11, 0.13, 1.0)
_TITLE = (0.0, 0.0, 0.0, 1.0)
# The panel's size in lines of text, at 17 pixels a line.
_LINE = 17
_ROWS = (HEIGHT - 30) // _LINE
_WIDTH = (PANEL_WIDTH - 14) / _LINE
_CHARACTERS = 33
# The lines of a box below its title.
_FEWEST_LINES, _MOST_LINES = 3, 18


def fit(paragraphs: Iterable[Paragraph], robot_count: int) -> list[Paragraph]:
    """Break paragraphs into as many lines as each robot has room for."""
    room = _room(robot_count)
    wrapped = (
        Paragraph(line, colour)
        for text, colour in paragraphs
        for line in textwrap.wrap(text, _CHARACTERS, subsequent_indent="  ")
    )
    lines = list(itertools.islice(wrapped, room + 1))
    if len(lines) > room:
        text, colour = lines[room - 1]
        lines[room - 1 :] = [Paragraph(f"{text[: _CHARACTERS - 4]} ...", colour)]
    return lines


def draw_box(
    view: View,
    frame: str,
    robots: Sequence[str],
    name: str,
    lines: Sequence[Paragraph],
    menu: Sequence[MenuEntry],
) -> InteractiveMarker:
    """Draw a robot's box. Each keeps its place whatever the others say, so a click cannot miss."""
    index, rows = robots.index(name), _room(len(robots)) + 2
    unit = view.pixel * _LINE * min(1.0, _ROWS / (rows * len(robots)))
    top = view.pixel * _LINE * _ROWS / 2 - index * rows * unit

    # The control faces the camera, with x away from it and z to the top of the picture.
    def plate(start: float, height: float, colour: Colour) -> Marker:
        return Marker(
            type=Marker.CUBE,
            pose=Pose(position=point_to_ros((0.3 * unit, 0, top - (start + height / 2) * unit))),
            scale=vector_to_ros((0.01 * unit, _WIDTH * unit, height * unit)),
            color=colour_to_ros(colour),
        )

    def text(middle: float, line: str, colour: Colour) -> Marker:
        # rviz centres a text by its widest line. An empty line of full width aligns it left.
        padding = " " * round((_WIDTH - 0.8) / SPACE)
        return draw_text(f"{line}\n{padding}", (0, 0, top - (middle + 0.5) * unit), unit, colour)

    markers = [
        plate(0, 1.2, robot_colour(index)),
        text(0.7, f"{name or 'Mission'} - click for the menu", _TITLE),
        plate(1.2, len(lines) + 0.4, _BACKGROUND),
        *(text(1.9 + row, *line) for row, line in enumerate(lines)),
    ]
    control = InteractiveMarkerControl(
        name="menu",
        interaction_mode=InteractiveMarkerControl.MENU,
        orientation_mode=InteractiveMarkerControl.VIEW_FACING,
        always_visible=True,
        markers=markers,
    )
    return InteractiveMarker(
        header=Header(frame_id=frame),
        pose=Pose(position=point_to_ros(view.panel_centre.tolist())),
        name=name or "robot",
        scale=unit,
        menu_entries=menu,
        controls=[control],
    )


def _room(robot_count: int) -> int:
    return min(max(_ROWS // robot_count - 2, _FEWEST_LINES), _MOST_LINES)
