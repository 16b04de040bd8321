"""Start the planner and the follower on a real robot. Nothing moves before a `start`."""

from launch import LaunchDescription

from mer_planner.ros.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("robot")
