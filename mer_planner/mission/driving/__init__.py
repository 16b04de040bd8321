"""Getting the robot to one point."""
