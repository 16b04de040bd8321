"""The simulated robot."""

from geometry_msgs.msg import Pose
from std_msgs.msg import Header
from visualization_msgs.msg import Marker, MarkerArray

from mer_planner.model.values import Point
from mer_planner.ros.base_node import BaseNode
from mer_planner.ros.markers.batches import colour_to_ros
from mer_planner.ros.markers.colours import WHITE, Colour
from mer_planner.ros.messages.geometry import point_to_ros, vector_to_ros, yaw_to_ros
from mer_planner.ros.topics import LATCHED
from mer_planner.simulation import Body

_COLOUR = (1.0, 0.3, 0.75, 1.0)
# Seconds. rviz keeps only the newest message of a whole fleet, and forgets all on Reset.
_REPEAT_PERIOD = 1.0


class RobotPublisher:
    """Gives `robot_markers`: where the body truly is, drawn in the world's frame to need no tf."""

    def __init__(self, node: BaseNode, body: Body, frame: str, fleet: str = "") -> None:
        """The robots of a fleet share the topic in its namespace, `fleet`, and show their names."""
        self._publisher = node.create_publisher(MarkerArray, f"{fleet}robot_markers", LATCHED)
        self._name = node.get_namespace().removeprefix(fleet) if fleet else ""
        self._body = body
        self._frame = frame
        self._drawn: tuple[Point, float] | None = None
        node.wall_timer(0.05, self._publish_if_moved)
        node.wall_timer(_REPEAT_PERIOD, self._publish)

    def _publish_if_moved(self) -> None:
        if (self._body.position, self._body.yaw) != self._drawn:
            self._publish()

    def _publish(self) -> None:
        self._drawn = self._body.position, self._body.yaw
        self._publisher.publish(draw_robot(self._body, self._frame, self._name))


def draw_robot(body: Body, frame: str, name: str = "") -> MarkerArray:
    """Draw a box for a rover or a disc for a drone, and an arrow for its heading."""
    pose = Pose(position=point_to_ros(body.position), orientation=yaw_to_ros(body.yaw))

    def part(title: str, kind: int, size: Point, colour: Colour = _COLOUR) -> Marker:
        return Marker(
            header=Header(frame_id=frame),
            ns=f"{name}/{title}" if name else title,
            type=kind,
            pose=pose,
            scale=vector_to_ros(size),
            color=colour_to_ros(colour),
        )

    kind, size = (
        (Marker.CYLINDER, (1.4, 1.4, 0.25)) if body.flies else (Marker.CUBE, (1.0, 0.7, 0.5))
    )
    markers = [part("body", kind, size), part("heading", Marker.ARROW, (1.6, 0.25, 0.25))]
    if name:
        x, y, z = body.position
        label = part("name", Marker.TEXT_VIEW_FACING, (0.0, 0.0, 1.2), WHITE)
        label.text, label.pose = name, Pose(position=point_to_ros((x, y, z + 2)))
        markers.append(label)
    return MarkerArray(markers=markers)
