"""Speed, from poses that bring none."""

import math
from collections import deque

import numpy as np

from mer_planner.model.values import Point

# A line is fitted to the poses of this many seconds, and never to fewer poses than this.
_WINDOW = 1.0
_FEWEST = 4


class Speedometer:
    """Reports only the speed that noise cannot explain, so that a standing robot reads zero."""

    def __init__(self) -> None:
        self._samples: deque[tuple[float, ...]] = deque()

    def measure(self, now: float, position: Point) -> float | None:
        """Add a position, and return metres per second. None until there are enough poses."""
        if not all(map(math.isfinite, position)):
            return math.nan
        samples = self._samples
        if samples and now < samples[-1][0]:
            samples.clear()  # a simulation has begun anew
        if not samples or now > samples[-1][0]:
            samples.append((now, *position))
        while len(samples) > _FEWEST and now - samples[0][0] > _WINDOW:
            samples.popleft()
        if len(samples) < _FEWEST:
            return None
        centred = np.array(samples) - np.mean(samples, axis=0)
        times, positions = centred[:, 0], centred[:, 1:]
        velocity = times @ positions / (times @ times)
        variance = np.sum((positions - np.outer(times, velocity)) ** 2) / (len(samples) - 2)
        standard_error = math.sqrt(variance / (times @ times))
        return max(0.0, math.hypot(*velocity) - 2 * standard_error)
