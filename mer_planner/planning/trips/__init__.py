"""Several trips and several robots, by the same search that improves a single tour."""
