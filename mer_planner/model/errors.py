"""The two ways in which a request can fail."""


class InputError(ValueError):
    """The input is malformed or no route can satisfy it. The message names the cause."""


class PlanningError(RuntimeError):
    """The input is fine, but a solver failed on it."""
