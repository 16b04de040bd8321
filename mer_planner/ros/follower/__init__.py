"""The parts of follower_node that face the planner, the radio, the disk and the operator."""
