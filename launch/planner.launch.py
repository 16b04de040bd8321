"""Start the planner and, given a scenario file, the node that publishes it."""

from launch import LaunchDescription

from mer_planner.ros.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("planner")
