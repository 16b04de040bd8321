"""The demo: the four real nodes on one scenario, and a report of how it went."""
