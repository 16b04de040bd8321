"""Scenario and route files, in and out. `files` has the four public functions."""
