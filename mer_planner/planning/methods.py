"""The names of the planning methods, which are cheap to import."""

METHODS = ("three-step", "tsp", "tspn")
DEFAULT_METHOD = "three-step"
COMPARED_METHODS = ("tsp", "tspn", "three-step")
