"""The joint search over the order of the stops and their positions."""
