"""Where the follower hears of the robot's pose."""

import math
import time
from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from geometry_msgs.msg import Pose as PoseMsg
from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy

from mer_planner.mission import Pose
from mer_planner.model import InputError
from mer_planner.model.values import positive
from mer_planner.ros.base_node import BaseNode, one_of
from mer_planner.ros.follower.robot.speedometer import Speedometer
from mer_planner.ros.messages.geometry import seconds_from_ros, transformed, xyz, yaw_from_ros
from mer_planner.ros.topics import RepeatFilter

if TYPE_CHECKING:
    from mer_planner.ros.transforms import Transforms

# The type and the topic of each `pose_source` that has them.
_TOPICS = {
    "odom": (Odometry, "odom"),
    "pose": (PoseStamped, "pose"),
    "pose_with_covariance": (PoseWithCovarianceStamped, "pose"),
}
# Best effort hears every kind of publisher, and only the newest pose is worth acting on.
_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
# Seconds. Wall time counts from 1970 and simulated time from 0, and no lag is anything like that.
_ANOTHER_CLOCK = 1e8
# Seconds. A localiser dates its transforms ahead, but not by this much.
_FURTHEST_AHEAD = 10.0
# Wall seconds between look-ups of the pose in tf.
_TF_PERIOD = 0.05
_NO_TF = "tf2 is not installed: install ros-$ROS_DISTRO-tf2-ros-py"


class PoseSource:
    """Hands on each new pose in the route's frame, and says why when there is none."""

    def __init__(self, node: BaseNode, on_pose: Callable[[Pose], None]) -> None:
        declare = node.parameter
        source = declare(
            "pose_source",
            "auto",
            one_of(("auto", *_TOPICS, "tf")),
            "odom, pose, pose_with_covariance or tf. auto is odom, and with Nav2 also tf.",
        )
        self._timeout = declare(
            "pose_timeout", 0.5, positive, "Wall seconds without a new pose before the robot stops."
        )
        self._transform_timeout = declare(
            "transform_timeout", 1.0, positive, "Seconds that a transform may lag behind the pose."
        )
        self.frame = ""  # the route's, once there is one
        self.warning = ""
        self._node = node
        self._on_pose = on_pose
        self._speedometer = Speedometer()
        self._heard_at = -math.inf
        self._pose_repeats, self._transform_repeats = RepeatFilter(), RepeatFilter()
        self._last_time = 0.0
        self._frame_fault = ""
        self._topic_heard_at = -math.inf
        self._base_frame = node.get_parameter("base_frame").value
        self._kind: type | None = None
        self._origins: list[str] = []
        if source != "tf":
            self._kind, topic = _TOPICS["odom" if source == "auto" else source]
            subscription = node.create_subscription(self._kind, topic, self._hear, _NEWEST)
            self._origins.append(subscription.topic_name)
        # Nav2 itself drives by tf, and its loopback simulator sends no odometry at rest.
        if source == "tf" or (source == "auto" and node.get_parameter("driver").value == "nav2"):
            if transforms := self._transforms:
                self._origins.append(f"{transforms.topic} (frame {self._base_frame!r})")
                node.wall_timer(_TF_PERIOD, partial(self._look_up, transforms))
            elif source == "tf":
                raise InputError(f"pose_source is tf, but {_NO_TF}")

    @property
    def fault(self) -> str:
        """Why there is no pose to drive by, or nothing."""
        # On the wall clock, because a simulated one may stop together with the odometry.
        if time.monotonic() - self._heard_at <= self._timeout:
            return self._frame_fault
        fault = f"no new pose on {' or '.join(self._origins)} for {self._timeout:g} s"
        if self._kind is PoseWithCovarianceStamped:
            fault += " (AMCL sends none while standing: use pose_source odom with it)"
        return fault

    def _hear(self, message: Any) -> None:
        stamp = seconds_from_ros(message.header.stamp)
        if self._pose_repeats.is_repeat(stamp):
            return
        self._topic_heard_at = time.monotonic()
        now = self._node.seconds()
        self.warning = _clock_warning(self._origins[0], stamp, now)

        pose = message.pose if self._kind is PoseStamped else message.pose.pose
        speed: float | None
        if self._kind is Odometry:
            speed = math.hypot(*xyz(message.twist.twist.linear))
        else:
            speed = self._speedometer.measure(stamp or now, xyz(pose.position))
        if speed is None:
            return
        frame = self.frame or message.header.frame_id
        try:
            pose = self._in_frame(pose, stamp or now, message.header.frame_id, frame)
        except InputError as error:
            self._frame_fault = (
                f"the pose is in frame {message.header.frame_id!r}, but the route is in"
                f" {frame!r}, and {error}"
            )
        else:
            self._frame_fault = ""
        self._heard_at = time.monotonic()
        if not self._frame_fault:
            self._on_pose(Pose(xyz(pose.position), yaw_from_ros(pose.orientation), speed, frame))

    def _look_up(self, transforms: "Transforms") -> None:
        now, frame = self._node.seconds(), self.frame or "map"
        # Odometry, which has the speed, is the better pose for as long as it comes.
        has_odometry = time.monotonic() - self._topic_heard_at <= self._timeout / 2
        if not has_odometry:
            self._note_time(transforms, now)
        if (found := transforms.latest(self._base_frame, frame)) is None:
            return
        stamp, position = seconds_from_ros(found.header.stamp), xyz(found.transform.translation)
        if self._transform_repeats.is_repeat(stamp):
            return
        speed = self._speedometer.measure(stamp or now, position)
        if speed is not None and not has_odometry:
            self.warning = _clock_warning(transforms.topic, stamp, now)
            self._heard_at, self._frame_fault = time.monotonic(), ""
            self._on_pose(Pose(position, yaw_from_ros(found.transform.rotation), speed, frame))

    def _in_frame(self, pose: PoseMsg, now: float, source: str, target: str) -> PoseMsg:
        if source == target:
            return pose
        if (transforms := self._transforms) is None:
            raise InputError(_NO_TF)
        self._note_time(transforms, now)
        topic, timeout = transforms.topic, self._transform_timeout
        if (found := transforms.latest(source, target)) is None:
            raise InputError(f"no transform between them has come on {topic}")
        # A static transform has no stamp, and never grows old.
        if stamp := seconds_from_ros(found.header.stamp):
            if now - stamp > timeout:
                raise InputError(f"the transform on {topic} is over {timeout:g} s old")
            if stamp - now > _FURTHEST_AHEAD:
                raise InputError(f"the transform on {topic} is stamped by another clock")
        return transformed(pose, found.transform)

    def _note_time(self, transforms: "Transforms", now: float) -> None:
        """When a simulation restarts, tf2 would ignore its transforms as old."""
        if now < self._last_time - self._transform_timeout:
            transforms.clear()
        self._last_time = now

    @cached_property
    def _transforms(self) -> "Transforms | None":
        """Begin to listen when first needed: tf is optional, and a busy topic."""
        try:
            from mer_planner.ros.transforms import Transforms
        except ImportError:
            return None
        return Transforms(self._node)


def _clock_warning(topic: str, stamp: float, now: float) -> str:
    if not stamp or not now or abs(stamp - now) < _ANOTHER_CLOCK:
        return ""
    theirs, ours = ("simulated", "wall") if stamp < now else ("wall", "simulated")
    return (
        f"the poses on {topic} are stamped in {theirs} time, but this node runs on"
        f" {ours} time: give every node the same use_sim_time"
    )
