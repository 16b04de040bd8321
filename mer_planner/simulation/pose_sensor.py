"""Where a simulated robot believes it is."""

import math
import random

from mer_planner.model.values import Point
from mer_planner.simulation.body import Body


class PoseSensor:
    """Reads a body's pose with fresh Gaussian errors each time. A rover knows its height.

    The noises are standard deviations: metres along each axis, and radians.
    """

    def __init__(self, position_noise: float = 0.0, yaw_noise: float = 0.0, seed: int = 0) -> None:
        self._position_noise = position_noise
        self._yaw_noise = yaw_noise
        self._random = random.Random(f"locator {seed}")

    def measure(self, body: Body) -> tuple[Point, float]:
        """Measure the position and the yaw."""
        gauss, noise = self._random.gauss, self._position_noise
        x, y, z = body.position
        position = (gauss(x, noise), gauss(y, noise), gauss(z, noise) if body.flies else z)
        return position, math.remainder(gauss(body.yaw, self._yaw_noise), math.tau)
