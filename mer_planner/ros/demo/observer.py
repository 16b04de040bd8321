"""The demo's eyes on the running nodes."""

import math

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Twist
from mer_msgs.msg import MissionStatus
from mer_msgs.msg import Route as RouteMsg
from nav_msgs.msg import Odometry
from rcl_interfaces.msg import Log
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_srvs.srv import Trigger

from mer_planner.mission.progress import Outcome
from mer_planner.model import Route
from mer_planner.model.values import Point
from mer_planner.ros.messages.geometry import seconds_from_ros, xyz
from mer_planner.ros.messages.route import route_from_ros
from mer_planner.ros.topics import LATCHED

_LOG_ERROR = 40


class Observer(Node):
    """Records the route, the status, the driven track and the first error that a node logs."""

    def __init__(self, namespace: str) -> None:
        super().__init__("demo", namespace=namespace)
        self.route: Route | None = None
        self.status = MissionStatus()
        self.track: list[Point] = []
        self.error = ""
        self._tracked_until = Time()
        self._began = math.inf
        self.start = self.create_client(Trigger, "start")
        self.create_subscription(RouteMsg, "route", self._on_route, LATCHED)
        self.create_subscription(MissionStatus, "mission_status", self._on_status, LATCHED)
        self.create_subscription(Odometry, "odom", self._on_odometry, 10_000)
        history = QoSProfile(depth=100, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.create_subscription(Log, "/rosout", self._on_log, history)

    @property
    def track_is_complete(self) -> bool:
        """Whether the odometry, which queues up when time runs fast, has reached the status."""
        pose, status = self._tracked_until, self.status.header.stamp
        return bool((pose.sec, pose.nanosec) >= (status.sec, status.nanosec))

    @property
    def outcomes(self) -> list[Outcome]:
        """How it went with each sensor so far."""
        return [
            Outcome(outcome.sensor_id, outcome.collected, outcome.reason, xyz(outcome.position))
            for outcome in self.status.outcomes
        ]

    @property
    def seconds(self) -> float:
        """How long the mission has run, by the robot's clock."""
        return max(seconds_from_ros(self.status.header.stamp) - self._began, 0.0)

    def _on_route(self, message: RouteMsg) -> None:
        self.route = route_from_ros(message)

    def _on_status(self, message: MissionStatus) -> None:
        self.status = message
        if message.state not in (MissionStatus.IDLE, MissionStatus.READY):
            self._began = min(self._began, seconds_from_ros(message.header.stamp))

    def _on_odometry(self, message: Odometry) -> None:
        self.track.append(xyz(message.pose.pose.position))
        self._tracked_until = message.header.stamp
        # When time runs fast a status may be skipped, but no odometry is.
        if message.twist.twist != Twist():
            self._began = min(self._began, seconds_from_ros(message.header.stamp))

    def _on_log(self, message: Log) -> None:
        ours = message.name.startswith(self.get_namespace().lstrip("/") + ".")
        if ours and message.level >= _LOG_ERROR:
            self.error = self.error or message.msg
