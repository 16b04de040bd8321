"""Plan a scenario, and drive it in Gazebo Harmonic with simulated radios."""

from launch import LaunchDescription

from mer_planner.ros.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("gazebo")
