"""follower_node: a route in, a robot driven and its sensors collected."""
