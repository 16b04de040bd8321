"""The tf tree of one robot. rviz hears only one tree, and each robot of a fleet has its own."""

from geometry_msgs.msg import Pose
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from scipy.spatial.transform import Rotation
from tf2_msgs.msg import TFMessage
from tf2_ros import Buffer, TransformException

from mer_planner.ros.messages.geometry import point_to_ros, xyz, yaw_from_ros, yaw_to_ros

_DEPTH = 100


class Transforms:
    """Takes `tf` and `tf_static`, each after `prefix`."""

    def __init__(self, node: Node, prefix: str) -> None:
        self._buffer = Buffer()
        latched = QoSProfile(depth=_DEPTH, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._node = node
        self._subscriptions = [
            node.create_subscription(TFMessage, f"{prefix}tf", self._hear, _DEPTH),
            node.create_subscription(TFMessage, f"{prefix}tf_static", self._hear_static, latched),
        ]

    def close(self) -> None:
        """Stop listening."""
        for subscription in self._subscriptions:
            self._node.destroy_subscription(subscription)

    def apply(self, pose: Pose, source: str, target: str) -> Pose | None:
        """Move a position and a heading by the latest transform, however old, if there is one."""
        try:
            transform = self._buffer.lookup_transform(target, source, Time()).transform
        except TransformException:
            return None
        turn = transform.rotation
        turned = Rotation.from_quat([turn.x, turn.y, turn.z, turn.w]).apply(xyz(pose.position))
        return Pose(
            position=point_to_ros(turned + xyz(transform.translation)),
            orientation=yaw_to_ros(yaw_from_ros(turn) + yaw_from_ros(pose.orientation)),
        )

    def _hear(self, message: TFMessage) -> None:
        for transform in message.transforms:
            self._buffer.set_transform(transform, "tf")

    def _hear_static(self, message: TFMessage) -> None:
        for transform in message.transforms:
            self._buffer.set_transform_static(transform, "tf_static")
