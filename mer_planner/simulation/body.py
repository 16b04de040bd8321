"""The motion of a simulated robot."""

import math
from dataclasses import dataclass

from mer_planner.model.values import Point


@dataclass
class Body:
    """A robot that does exactly as it is told: a differential-drive rover, or a drone.

    Attributes:
        velocity: Forward, left and up, in metres per second.
        turn_rate: Anticlockwise, in radians per second.
    """

    position: Point
    flies: bool = False
    yaw: float = 0.0
    velocity: Point = (0.0, 0.0, 0.0)
    turn_rate: float = 0.0

    @property
    def speed(self) -> float:
        """Its speed in metres per second."""
        return math.hypot(*self.velocity)

    def command(self, velocity: Point = (0.0, 0.0, 0.0), turn_rate: float = 0.0) -> None:
        """Set the velocity. A rover drops what wheels cannot do; nonsense stops either kind."""
        if not all(map(math.isfinite, (*velocity, turn_rate))):
            velocity, turn_rate = (0.0, 0.0, 0.0), 0.0
        self.velocity = velocity if self.flies else (velocity[0], 0.0, 0.0)
        self.turn_rate = turn_rate

    def advance(self, seconds: float) -> None:
        """Move along the arc that the velocity describes."""
        half_turn = self.turn_rate * seconds / 2
        chord = seconds * (math.sin(half_turn) / half_turn if half_turn else 1.0)
        cosine, sine = math.cos(self.yaw + half_turn), math.sin(self.yaw + half_turn)
        (x, y, z), (forward, left, up) = self.position, self.velocity
        self.position = (
            x + chord * (forward * cosine - left * sine),
            y + chord * (forward * sine + left * cosine),
            z + seconds * up,
        )
        self.yaw = math.remainder(self.yaw + 2 * half_turn, math.tau)
