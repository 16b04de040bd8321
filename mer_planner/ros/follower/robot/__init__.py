"""The follower's two ends on the robot: poses in, and velocities or goals out."""

from mer_planner.ros.follower.robot.drives import Drive, make_drive
from mer_planner.ros.follower.robot.pose_source import PoseSource

__all__ = ["Drive", "PoseSource", "make_drive"]
