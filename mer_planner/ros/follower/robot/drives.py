"""How the follower's driver reaches the robot."""

from typing import Protocol

from mer_planner.mission import Driver
from mer_planner.model import InputError
from mer_planner.model.values import positive
from mer_planner.ros.base_node import BaseNode, one_of
from mer_planner.ros.follower.robot.direct import DirectDrive, DirectSettings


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

    @property
    def takeover(self) -> str:
        """How someone else has taken command of the robot, or nothing."""

    def reclaim(self, *, by_operator: bool) -> None:
        """Forget a takeover: once it is over, or at once if an operator says so."""

    def act(self, running: bool) -> None:
        """Pass on what the driver has decided. `running` says whether a mission is in command."""

    def close(self) -> None:
        """See to it that the halted robot has heard so, before the node exits."""


def make_drive(node: BaseNode) -> Drive:
    """Declare the parameters of driving, and set up what they ask for."""
    declare = node.parameter
    kind = declare(
        "driver", "direct", one_of(("direct", "nav2")), "direct sends cmd_vel; nav2 sends goals."
    )
    direct = DirectSettings(node)
    tolerance = declare(
        "nav2_goal_tolerance", 0.25, positive, "Metres: the xy_goal_tolerance that Nav2 runs with."
    )
    timeout = declare("nav2_timeout", 10.0, positive, "Seconds that Nav2 may be silent on a goal.")
    if kind == "direct":
        return DirectDrive(node, direct)
    if direct.vehicle != "rover":
        raise InputError(f"Nav2 cannot fly a {direct.vehicle}: set driver to direct")
    try:
        from mer_planner.ros.follower.robot.nav2 import Nav2Drive
    except ImportError as error:
        raise InputError(
            f"driver nav2 needs nav2_msgs ({error}): install ros-$ROS_DISTRO-nav2-msgs,"
            " or set driver to direct"
        ) from None
    return Nav2Drive(node, tolerance, timeout)
