"""Making rviz's fixed frame known to tf where no robot does."""

from geometry_msgs.msg import TransformStamped
from rclpy.publisher import Publisher
from std_msgs.msg import Header

from mer_planner.ros.base_node import BaseNode
from mer_planner.ros.topics import LATCHED

try:
    from tf2_msgs.msg import TFMessage
except ImportError:  # ROS 2 from PyPI has no tf, and no rviz either
    TFMessage = None

# A new child of the fixed frame. No frame of a robot gets another parent by it.
_CHILD = "mer_operator"
# Seconds, long enough to discover a robot that is already running.
_PERIOD = 2.0


class FixedFramePublisher:
    """Gives one transform on `tf_static`, for as long as no other node publishes any."""

    def __init__(self, node: BaseNode, frame: str) -> None:
        self._node = node
        self._transform = TransformStamped(header=Header(frame_id=frame), child_frame_id=_CHILD)
        self._publisher: Publisher | None = None
        if TFMessage is not None:
            node.wall_timer(_PERIOD, self._check)

    def _check(self) -> None:
        node = self._node
        count = sum(node.count_publishers(node.resolve_topic_name(t)) for t in ("tf", "tf_static"))
        if self._publisher is None and not count:
            self._publisher = node.create_publisher(TFMessage, "tf_static", LATCHED)
            self._publisher.publish(TFMessage(transforms=[self._transform]))
        elif self._publisher is not None and count > 1:
            node.destroy_publisher(self._publisher)
            self._publisher = None
