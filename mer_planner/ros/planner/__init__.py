"""planner_node: sensor messages in, a route out."""
