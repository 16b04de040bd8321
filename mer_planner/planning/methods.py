"""The names of the planning methods, which are cheap to import."""

METHODS = ("refined", "exact", "three-step", "tsp", "tspn")
DEFAULT_METHOD = "refined"
COMPARED_METHODS = ("tsp", "tspn", "three-step", "refined")
