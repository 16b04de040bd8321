"""Driving the base with velocity commands."""

import time
from typing import get_args

from geometry_msgs.msg import Twist, TwistStamped, Vector3
from rclpy.duration import Duration

from mer_planner.mission import DirectDriver, Limits, Vehicle
from mer_planner.model.values import positive
from mer_planner.ros.base_node import BaseNode, flag, one_of, text
from mer_planner.ros.messages.geometry import vector_to_ros

_LIMITS = {
    "max_speed": "Metres per second.",
    "max_acceleration": "Metres per second².",
    "max_turn_rate": "Radians per second.",
    "max_turn_acceleration": "Radians per second².",
    "progress_timeout": "Seconds without progress before a point is given up.",
}
# Wall seconds for the base to be discovered before it is missed.
_DISCOVERY_TIME = 3.0


class DirectSettings:
    """The parameters of `driver: direct`."""

    def __init__(self, node: BaseNode) -> None:
        declare = node.parameter
        self.vehicle: Vehicle = declare(
            "vehicle", "rover", one_of(get_args(Vehicle)), "rover turns and rolls; drone flies."
        )
        self.limits = Limits(
            **{
                name: declare(name, getattr(Limits, name), positive, description)
                for name, description in _LIMITS.items()
            }
        )
        self.stamped = declare(
            "enable_stamped_cmd_vel", False, flag, "Send TwistStamped instead of Twist."
        )
        self.base_frame = declare(
            "base_frame", "base_link", text, "The robot's frame, in tf and in a TwistStamped."
        )


class DirectDrive:
    """Publishes `cmd_vel`."""

    fault = takeover = ""

    def __init__(self, node: BaseNode, settings: DirectSettings) -> None:
        self.driver = DirectDriver(settings.vehicle, settings.limits)
        self.warning = ""
        self._node = node
        self._settings = settings
        self._commanding = False
        self._publisher = node.create_publisher(
            TwistStamped if settings.stamped else Twist, "cmd_vel", 1
        )
        self._expected_by = time.monotonic() + _DISCOVERY_TIME
        node.wall_timer(1.0, self._look_for_base)

    def reclaim(self, *, by_operator: bool) -> None:
        """Do nothing: sharing `cmd_vel` is the business of the robot's multiplexer."""

    def act(self, running: bool) -> None:
        """Send the velocity. After one last zero, `cmd_vel` is left to others, like a joystick."""
        if running or self._commanding:
            self._send()
        self._commanding = running

    def close(self) -> None:
        """Send zero, and wait briefly until it has arrived."""
        self.driver.halt()
        self._send()
        self._publisher.wait_for_all_acked(Duration(seconds=0.5))

    def _send(self) -> None:
        velocity = self.driver.velocity
        message = Twist(linear=vector_to_ros(velocity[:3]), angular=Vector3(z=float(velocity.turn)))
        if self._settings.stamped:
            message = TwistStamped(twist=message)
            message.header.stamp = self._node.get_clock().now().to_msg()
            message.header.frame_id = self._settings.base_frame
        self._publisher.publish(message)

    def _look_for_base(self) -> None:
        """A base that expects the other type never hears a command, and DDS does not say so."""
        topic, stamped = self._publisher.topic_name, self._settings.stamped
        other = "Twist" if stamped else "TwistStamped"
        listeners = self._node.get_subscriptions_info_by_topic(topic)
        if deaf := [each for each in listeners if each.topic_type == f"geometry_msgs/msg/{other}"]:
            self.warning = (
                f"{min(each.node_name for each in deaf)} expects {other} on {topic}:"
                f" if it is the base, set enable_stamped_cmd_vel to {str(not stamped).lower()}"
            )
        elif not listeners and time.monotonic() > self._expected_by:
            self.warning = f"nobody listens to {topic}: start the base, or remap cmd_vel"
        else:
            self.warning = ""
