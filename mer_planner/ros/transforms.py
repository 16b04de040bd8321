"""Moving poses into the route's frame, with tf2."""

from geometry_msgs.msg import Pose as PoseMsg
from geometry_msgs.msg import Quaternion, Transform, TransformStamped
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.time import Time
from tf2_msgs.msg import TFMessage
from tf2_ros import Buffer, TransformException

from mer_planner.model import InputError
from mer_planner.ros.messages.geometry import point_to_ros, xyz

_DEPTH = 100
# Seconds. A localiser dates its transforms ahead, but not by this much.
_FURTHEST_AHEAD = 10.0


class Transforms:
    """Listens to `tf` and `tf_static`.

    tf2's own listener takes the global /tf, where a robot in a namespace would hear another's map.
    """

    def __init__(self, node: Node, timeout: float) -> None:
        self._buffer = Buffer()
        self._timeout = timeout
        self._last_time = 0.0
        self._subscription = node.create_subscription(TFMessage, "tf", self._hear, _DEPTH)
        self.topic = self._subscription.topic_name
        latched = QoSProfile(depth=_DEPTH, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(TFMessage, "tf_static", self._hear_static, latched)

    def set_time(self, now: float) -> None:
        """Tell it the time. When a simulation begins anew, tf2 would ignore it as old."""
        if now < self._last_time - self._timeout:
            self._buffer.clear()
        self._last_time = now

    def latest(self, source: str, target: str) -> TransformStamped | None:
        """Look up where the `source` frame is in the `target` frame."""
        self._catch_up()
        try:
            return self._buffer.lookup_transform(target, source, Time())
        except TransformException:
            return None

    def apply(self, pose: PoseMsg, now: float, source: str, target: str) -> PoseMsg:
        """Move a pose taken at `now` seconds by the latest transform, or raise InputError."""
        found = self.latest(source, target)
        if found is None:
            raise InputError(f"no transform between them has come on {self.topic}")
        # A static transform has no stamp, and never grows old.
        if stamp := Time.from_msg(found.header.stamp).nanoseconds / 1e9:
            if now - stamp > self._timeout:
                raise InputError(f"the transform on {self.topic} is over {self._timeout:g} s old")
            if stamp - now > _FURTHEST_AHEAD:
                raise InputError(f"the transform on {self.topic} is stamped by another clock")
        return _transformed(pose, found.transform)

    def _catch_up(self) -> None:
        """Read all that waits. The executor takes one message a turn, and tf can outrun that."""
        queue = self._subscription.handle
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


def _transformed(pose: PoseMsg, transform: Transform) -> PoseMsg:
    turn, at = transform.rotation, pose.position
    back = Quaternion(x=-turn.x, y=-turn.y, z=-turn.z, w=turn.w)
    turned = _product(_product(turn, Quaternion(x=at.x, y=at.y, z=at.z, w=0.0)), back)
    position = [a + b for a, b in zip(xyz(turned), xyz(transform.translation), strict=True)]
    return PoseMsg(position=point_to_ros(position), orientation=_product(turn, pose.orientation))


def _product(a: Quaternion, b: Quaternion) -> Quaternion:
    return Quaternion(
        x=a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
        y=a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
        z=a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
        w=a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
    )
