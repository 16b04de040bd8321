"""simulator_node: a simulated robot with its battery and radios."""
