"""Where the follower hears of the robot's pose."""

import math
import time
from collections.abc import Callable

from builtin_interfaces.msg import Time
from nav_msgs.msg import Odometry
from rclpy.qos import QoSProfile, ReliabilityPolicy

from mer_planner.mission import Pose
from mer_planner.model.values import positive
from mer_planner.ros.base_node import BaseNode
from mer_planner.ros.geometry import xyz, yaw_from_ros

# Best effort hears every kind of publisher, and only the newest pose is worth acting on.
_NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)


class PoseSource:
    """Hands on each new pose from `odom`, and knows when they have stopped coming."""

    def __init__(self, node: BaseNode, on_pose: Callable[[Pose], None]) -> None:
        self._timeout = node.parameter(
            "pose_timeout", 0.5, positive, "Wall seconds without a new pose before the robot stops."
        )
        self.frame = ""  # the route's, once there is one
        self.warning = ""
        self._on_pose = on_pose
        self._heard_at = -math.inf
        self._stamp = Time()
        self._topic = node.create_subscription(Odometry, "odom", self._hear, _NEWEST).topic_name

    @property
    def fault(self) -> str:
        """Why the pose is stale, or nothing."""
        # On the wall clock, because a simulated one may stop together with the odometry.
        if time.monotonic() - self._heard_at <= self._timeout:
            return ""
        return f"no new pose on {self._topic} for {self._timeout:g} s"

    def _hear(self, odometry: Odometry) -> None:
        stamp, pose = odometry.header.stamp, odometry.pose.pose
        if stamp == self._stamp and (stamp.sec or stamp.nanosec):
            return  # a driver that repeats its last reading has lost the robot
        self._heard_at, self._stamp = time.monotonic(), stamp
        speed = math.hypot(*xyz(odometry.twist.twist.linear))
        yaw = yaw_from_ros(pose.orientation)
        self._on_pose(Pose(xyz(pose.position), yaw, speed, odometry.header.frame_id))
