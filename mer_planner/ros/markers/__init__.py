"""Drawings for rviz: the plan, the progress of the mission, and the view that sizes them."""
