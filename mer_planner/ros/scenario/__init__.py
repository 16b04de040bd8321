"""scenario_node: a scenario file as sensor messages."""
