"""A scenario as a world for Gazebo Harmonic."""

from mer_planner.simulation.gazebo.world import World, build_world

__all__ = ["World", "build_world"]
