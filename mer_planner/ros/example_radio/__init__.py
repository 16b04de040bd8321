"""example_radio_node: a radio driver to copy."""
