"""Each robot where it says it is, large enough to see on the whole field."""

import math
from collections.abc import Iterator, Mapping

import numpy as np
from geometry_msgs.msg import Pose
from numpy.typing import NDArray
from visualization_msgs.msg import Marker

from mer_planner.model.bounds import Floats
from mer_planner.ros.markers.batches import Batch, serialize
from mer_planner.ros.markers.colours import WHITE, robot_colour, shaded
from mer_planner.ros.markers.text import draw_text
from mer_planner.ros.markers.view import View
from mer_planner.ros.messages.geometry import xyz, yaw_from_ros

# In pixels, as x + iy with x ahead: an arrowhead and a ring.
_ARROWHEAD = np.array([-8 + 7j, 12, 12, -8 - 7j, -8 - 7j, -3, -3, -8 + 7j, -3, 12])
_RING = 16 * np.exp(1j * np.linspace(0, math.tau, 25))
_LIFT = 4
_NAME_HEIGHT = 17


def draw_robots(view: View, frame: str, poses: Mapping[str, Pose | None]) -> bytes:
    """Make a serialized MarkerArray. `poses` has an entry for each robot, by name."""
    batches: list[Batch] = []
    labels = []
    for index, (name, pose) in enumerate(poses.items()):
        if pose is None or not np.isfinite(position := np.array(xyz(pose.position))).all():
            continue
        batches += _draw_robot(view, pose, index)
        if name:
            _, up, back = view.axes * view.pixel
            centre = position - up * 28 + back * _NAME_HEIGHT
            colour = shaded(robot_colour(index), 0.5)
            labels.append(draw_text(name, centre, _NAME_HEIGHT * view.pixel, colour))
            labels[-1].ns = "names"
    return serialize(frame, batches, labels)


def _draw_robot(view: View, pose: Pose, index: int) -> Iterator[Batch]:
    x, y, z = xyz(pose.position)
    yaw, lift = yaw_from_ros(pose.orientation), _LIFT * view.pixel

    def placed(shape: NDArray[np.complex128]) -> Floats:
        shape = shape * view.pixel
        return np.column_stack([x + shape.real, y + shape.imag, np.full(len(shape), z)])

    yield Batch("robots", Marker.LINE_STRIP, 3 * view.pixel, WHITE, placed(_RING), lift)
    if math.isfinite(yaw):
        arrowhead = placed(_ARROWHEAD * np.exp(1j * yaw))
        colour = shaded(robot_colour(index), 0.5)
        yield Batch("robots", Marker.LINE_LIST, 3.5 * view.pixel, colour, arrowhead, lift)
