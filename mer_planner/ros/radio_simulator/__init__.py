"""radio_simulator_node, and the simulated radios that simulator_node has too."""
