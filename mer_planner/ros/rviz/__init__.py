"""What runs beside rviz2: its config, and the parts of operator_node."""
