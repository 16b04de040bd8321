"""How the follower's driver reaches the robot."""

from typing import Protocol, get_args

from geometry_msgs.msg import Twist, TwistStamped, Vector3
from rclpy.duration import Duration

from mer_planner.mission import DirectDriver, Driver, Limits, Vehicle
from mer_planner.model.values import positive
from mer_planner.ros.base_node import BaseNode, flag, one_of
from mer_planner.ros.geometry import vector_to_ros


class Drive(Protocol):
    """A mission's driver, and its link to the robot."""

    @property
    def driver(self) -> Driver:
        """What the mission steers with."""

    @property
    def fault(self) -> str:
        """Why the robot cannot be driven just now, or nothing."""

    @property
    def warning(self) -> str:
        """What looks wrong without stopping the mission, or nothing."""

    def act(self, running: bool) -> None:
        """Pass on what the driver has decided. `running` says whether a mission is in command."""

    def close(self) -> None:
        """See to it that the halted robot has heard so, before the node exits."""


def make_drive(node: BaseNode) -> Drive:
    """Declare the parameters of driving, and set up what they ask for."""
    return DirectDrive(node)


class DirectDrive:
    """Publishes `cmd_vel`."""

    fault = warning = ""

    def __init__(self, node: BaseNode) -> None:
        declare, usual = node.parameter, Limits()
        vehicle: Vehicle = declare(
            "vehicle", "rover", one_of(get_args(Vehicle)), "rover turns and rolls; drone flies."
        )
        limits = Limits(
            declare("max_speed", usual.max_speed, positive, "Metres per second."),
            declare("max_acceleration", usual.max_acceleration, positive, "Metres per second²."),
            declare("max_turn_rate", usual.max_turn_rate, positive, "Radians per second."),
        )
        self.driver = DirectDriver(vehicle, limits)
        self._stamped = declare(
            "enable_stamped_cmd_vel", False, flag, "Send TwistStamped instead of Twist."
        )
        self._clock = node.get_clock()
        self._commanding = False
        self._publisher = node.create_publisher(
            TwistStamped if self._stamped else Twist, "cmd_vel", 1
        )

    def act(self, running: bool) -> None:
        """Send the velocity. After one last zero, `cmd_vel` is left to others, like a joystick."""
        if running or self._commanding:
            self._send()
        self._commanding = running

    def close(self) -> None:
        """Send zero, and wait briefly until it has arrived."""
        self._send()
        self._publisher.wait_for_all_acked(Duration(seconds=0.5))

    def _send(self) -> None:
        velocity = self.driver.velocity
        message = Twist(linear=vector_to_ros(velocity[:3]), angular=Vector3(z=float(velocity.turn)))
        if self._stamped:
            message = TwistStamped(twist=message)
            message.header.stamp = self._clock.now().to_msg()
        self._publisher.publish(message)
