"""Between latitude and longitude, and metres east and north of an origin.

The frame is the azimuthal equidistant one on WGS 84. It never shortens a distance, so what is in
range in the frame is in range on the ground.
"""

import numpy as np
from numpy.typing import ArrayLike

from mer_planner.model import Origin
from mer_planner.model.bounds import Floats


def to_local(origin: Origin, degrees: ArrayLike) -> Floats:
    """Turn rows of latitude and longitude into rows of x and y."""
    from pyproj import Geod

    latitudes, longitudes = np.reshape(np.asarray(degrees, dtype=float), (-1, 2)).T.tolist()
    around = _repeated(origin, len(latitudes))
    azimuths, _, distances = Geod(ellps="WGS84").inv(*around, longitudes, latitudes)
    turn = np.radians(azimuths)
    return np.column_stack([np.sin(turn) * distances, np.cos(turn) * distances])


def to_degrees(origin: Origin, points: ArrayLike) -> Floats:
    """Turn rows of x and y into rows of latitude and longitude, from -180 to 180."""
    from pyproj import Geod

    x, y = np.reshape(np.asarray(points, dtype=float), (-1, 2)).T
    azimuths, distances = np.degrees(np.arctan2(x, y)).tolist(), np.hypot(x, y).tolist()
    longitudes, latitudes, _ = Geod(ellps="WGS84").fwd(
        *_repeated(origin, len(x)), azimuths, distances
    )
    return np.column_stack([latitudes, longitudes])


def _repeated(origin: Origin, count: int) -> tuple[list[float], list[float]]:
    return [origin.longitude] * count, [origin.latitude] * count
