"""Simulate a fleet: one planner, and a follower and a simulator for each robot."""

from launch import LaunchDescription

from mer_planner.ros.launching.description import describe


def generate_launch_description() -> LaunchDescription:
    return describe("fleet")
