"""Plan a scenario, and drive it with the built-in simulator."""

from launch import LaunchDescription

from mer_planner.ros.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("demo")
