"""How far the robot has driven, and how much of that was detours."""

import math

from mer_planner.model.values import Point

# Metres. Shorter steps would add up the noise of the poses.
_STEP = 0.5


class Odometer:
    """Measures the track, leg by leg.

    Attributes:
        length: The metres driven.
        detour: The metres by which the legs were longer than straight lines.
    """

    def __init__(self) -> None:
        self.length = self.detour = 0.0
        self._goal: Point | None = None
        self._leg_start: Point | None = None
        self._step_start: Point = (0.0, 0.0, 0.0)
        self._whole_steps = self._straight_legs = 0.0

    def advance(self, position: Point, goal: Point | None) -> None:
        """Note where the robot is, and where it is driving to."""
        if self._leg_start is None:
            self._leg_start = self._step_start = position
        step, leg = math.dist(self._step_start, position), math.dist(self._leg_start, position)
        self.length = self._whole_steps + step
        self.detour = self.length - self._straight_legs - leg
        # A step ends with the leg, so that it does not shorten the turn.
        if step >= _STEP or goal != self._goal:
            self._whole_steps, self._step_start = self.length, position
        if goal != self._goal:
            self._straight_legs += leg
            self._leg_start, self._goal = position, goal

    def interrupt(self) -> None:
        """Measure afresh from the next position, since the robot may be carried meanwhile."""
        self._whole_steps, self._straight_legs = self.length, self.length - self.detour
        self._leg_start = None

    def detour_ahead(self, position: Point, goal: Point, remaining: float) -> float:
        """Work out how much `detour` will grow if the goal is `remaining` metres of driving off."""
        start = self._leg_start or position
        return max(math.dist(start, position) + remaining - math.dist(start, goal), 0.0)
