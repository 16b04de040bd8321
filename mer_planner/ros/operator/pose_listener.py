"""Finding where a robot is, from whichever kind of pose it gives."""

from collections.abc import Iterator

from geometry_msgs.msg import Pose, PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry

from mer_planner.ros.base_node import BaseNode
from mer_planner.ros.messages.geometry import transformed
from mer_planner.ros.operator.telemetry import NEWEST, Latest

try:
    from mer_planner.ros.transforms import Transforms

    _HAS_TF = True
except ImportError:  # ROS 2 from PyPI has none
    _HAS_TF = False

_POSE_TYPES = {
    "geometry_msgs/msg/PoseStamped": PoseStamped,
    "geometry_msgs/msg/PoseWithCovarianceStamped": PoseWithCovarianceStamped,
}


class PoseListener:
    """Takes `odom`, or else `pose`, or else the frame base_link on `tf`, each after `prefix`."""

    def __init__(self, node: BaseNode, prefix: str, frame: str) -> None:
        self._node = node
        self._prefix = prefix
        self._frame = frame
        self._odometry = Latest(node, Odometry, f"{prefix}odom", NEWEST)
        self._pose: Latest | None = None
        self._transforms: Transforms | None = None

    def locate(self) -> Pose | None:
        """Return the last known pose in `frame`."""
        candidates = list(self._candidates())
        for frame, pose in candidates:
            if frame == self._frame:
                self._stop_transforms()
                return pose
        if not _HAS_TF:
            return None
        self._transforms = self._transforms or Transforms(self._node, self._prefix)
        for frame, pose in candidates:
            if found := self._transforms.latest(frame, self._frame):
                return transformed(pose, found.transform)
        return None

    def _stop_transforms(self) -> None:
        """tf is a busy topic, so listen only while it is needed."""
        if self._transforms is not None:
            self._transforms.close()
        self._transforms = None

    def _candidates(self) -> Iterator[tuple[str, Pose]]:
        if odometry := self._odometry.message:
            yield odometry.header.frame_id, odometry.pose.pose
        self._pose = self._pose or self._subscribe_to_pose()
        if self._pose and (message := self._pose.message):
            is_plain = isinstance(message, PoseStamped)
            yield message.header.frame_id, message.pose if is_plain else message.pose.pose
        yield "base_link", Pose()

    def _subscribe_to_pose(self) -> Latest | None:
        """A node can take a topic with one type only, so wait to see the publisher's."""
        topic = self._node.resolve_topic_name(f"{self._prefix}pose")
        for publisher in self._node.get_publishers_info_by_topic(topic):
            if kind := _POSE_TYPES.get(publisher.topic_type):
                return Latest(self._node, kind, topic, NEWEST)
        return None
