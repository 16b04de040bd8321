"""The tf tree of one robot. Importing this needs tf2, which is optional."""

from geometry_msgs.msg import TransformStamped
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from tf2_msgs.msg import TFMessage
from tf2_ros import Buffer, TransformException

_DEPTH = 100
_LATCHED = QoSProfile(depth=_DEPTH, durability=DurabilityPolicy.TRANSIENT_LOCAL)


class Transforms:
    """Listens to `tf` and `tf_static`, each after `prefix`.

    tf2's own listener takes the global /tf, where a robot in a namespace would hear another's map.
    """

    def __init__(self, node: Node, prefix: str = "") -> None:
        self._node = node
        self._buffer = Buffer()
        subscribe = node.create_subscription
        self._moving = subscribe(TFMessage, f"{prefix}tf", self._hear, _DEPTH)
        self._static = subscribe(TFMessage, f"{prefix}tf_static", self._hear_static, _LATCHED)
        self.topic: str = self._moving.topic_name

    def clear(self) -> None:
        """Forget the transforms that are not static."""
        self._buffer.clear()

    def close(self) -> None:
        """Stop listening."""
        self._node.destroy_subscription(self._moving)
        self._node.destroy_subscription(self._static)

    def latest(self, source: str, target: str) -> TransformStamped | None:
        """Look up where the `source` frame is in the `target` frame."""
        self._catch_up()
        try:
            return self._buffer.lookup_transform(target, source, Time())
        except TransformException:
            return None

    def _catch_up(self) -> None:
        """Read all that waits. The executor takes one message a turn, and tf can outrun that."""
        queue = self._moving.handle
        with queue:
            for _ in range(_DEPTH):
                if (taken := queue.take_message(TFMessage, False)) is None:
                    break
                self._hear(taken[0])

    def _hear(self, message: TFMessage) -> None:
        for transform in message.transforms:
            self._buffer.set_transform(transform, self.topic)

    def _hear_static(self, message: TFMessage) -> None:
        for transform in message.transforms:
            self._buffer.set_transform_static(transform, self.topic)
