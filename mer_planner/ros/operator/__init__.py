"""operator_node: the status of each robot in rviz, and a menu to command it."""
