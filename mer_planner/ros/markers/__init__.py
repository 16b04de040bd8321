"""What rviz shows: the plan, the progress of the mission, and the simulated robot."""

from mer_planner.ros.markers.publisher import MarkerPublisher

__all__ = ["MarkerPublisher"]
