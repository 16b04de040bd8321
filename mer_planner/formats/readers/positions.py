"""Puts the horizontal positions of a sensor table into a flat frame of metres."""

import logging
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from mer_planner.formats.readers.projection import Projection
from mer_planner.formats.readers.sensor_table import SensorTable
from mer_planner.model import InputError, Origin, globe
from mer_planner.model.bounds import Floats

logger = logging.getLogger(__name__)

WIDE_FIELD = 100e3
WIDEST_FIELD = 1000e3
FARTHEST_BASE = 100e3  # from the nearest sensor, unless the field is wider still


@dataclass(frozen=True)
class Positions:
    """The sensors' x and y in metres and, if they are on the globe, their degrees.

    Attributes:
        convert: Turns two of the file's own coordinates into x and y, infinite if impossible.
        form: How such coordinates are written.
    """

    points: Floats
    convert: Callable[[Floats], Floats]
    form: str
    origin: Origin | None = None
    degrees: Floats | None = None

    def to_local(self, base: Sequence[float]) -> tuple[float, ...]:
        """Place a base, unless it is so far off that it must be a slip."""
        given = np.array(base[:2], dtype=float)
        reach = max(FARTHEST_BASE, float(np.ptp(self.points, axis=0).max()))
        if (gap := self._gap(given)) > reach:
            where = f"{gap / 1e3:,.0f} km from the nearest sensor" if gap < math.inf else "nowhere"
            swapped = "; are the two swapped?" if self._gap(given[::-1]) <= reach else ""
            raise InputError(
                f"the start or end {base[0]:.10g},{base[1]:.10g} is {where}; "
                f"for this file give it as {self.form}{swapped}"
            )
        return (*self.convert(given).tolist(), *base[2:])

    def directions(self, headings: Floats) -> Floats:
        """Turn each sensor's compass heading into a unit vector."""
        if self.origin is None or self.degrees is None:
            return np.column_stack([np.sin(np.radians(headings)), np.cos(np.radians(headings))])
        return globe.directions(self.origin, self.degrees, headings)

    def _gap(self, given: Floats) -> float:
        return float(np.hypot(*(self.points - self.convert(given)).T).min())


def read_positions(table: SensorTable, origin: Origin | None) -> Positions:
    """Read the positions. Those on the globe go around `origin`, or else their middle."""
    projection = table.projection
    if "lat" in table.columns:
        if projection and not projection.is_geographic:
            raise InputError(f"--crs {projection.name} needs x and y, but it has only degrees")
        degrees = _degrees(table)
        if projection is None:
            return _on_globe(table, degrees, lambda rows: rows, "LAT,LON", origin)
        shift = projection.to_degrees
        return _on_globe(table, degrees, lambda rows: shift(rows[:, ::-1]), "LAT,LON", origin)
    points = np.column_stack([table.numbers(axis, required=True) for axis in "xy"])
    units = np.array([table.unit(axis) for axis in "xy"])
    if projection:
        return _projected(table, projection, points / units, origin)
    if table.names[table.columns["x"].offset] and resemble_degrees(points):
        logger.warning(
            "x and y look like degrees, but are read as metres. If x is the longitude and y the "
            "latitude, give --crs EPSG:4326."
        )
    return Positions(points, lambda given: given * units, "X,Y in the file's units")


def resemble_degrees(points: ArrayLike) -> bool:
    """Whether pairs are a tight, finely given cluster within the globe's range, off zero."""
    pairs = np.asarray(points, dtype=float)
    smaller, larger = sorted(np.abs(pairs).max(axis=0))
    if smaller > 90 or larger > 360:
        return False
    is_fine = (np.abs(pairs.round(2) - pairs) > 1e-9).any()
    return bool(is_fine and np.ptp(pairs, axis=0).max() < min(10, larger / 4))


def _degrees(table: SensorTable) -> Floats:
    degrees = np.column_stack([table.numbers("lat"), table.numbers("lon")])
    for index in np.flatnonzero(~_on_earth(degrees))[:1]:
        latitude, longitude = degrees[index]
        is_swapped = _on_earth(degrees[:, ::-1]).all()
        raise table.fault(
            int(index),
            f"latitude {latitude:.10g}, longitude {longitude:.10g} is not on the globe; "
            + ("are the two swapped?" if is_swapped else "projected x and y need --crs"),
        )
    return degrees


def _on_earth(degrees: Floats) -> NDArray[np.bool_]:
    latitudes, longitudes = degrees.T
    return np.asarray((np.abs(latitudes) <= 90) & (longitudes >= -180) & (longitudes <= 360))


def _projected(
    table: SensorTable, projection: Projection, points: Floats, origin: Origin | None
) -> Positions:
    scale = np.ones(2)
    for index, axis in enumerate("xy"):
        ratio = table.unit(axis) / projection.unit
        # A header's `ft` means the system's own foot, be that the survey foot.
        if table.columns[axis].unit and abs(ratio - 1) > 1e-5:
            scale[index] = ratio
    if not projection.covers(points * scale):
        outside = f"the positions lie outside the area of {projection.name}"
        if projection.covers((points * scale)[:, ::-1]):
            x, y = (table.columns[axis].offset + 1 for axis in "xy")
            raise InputError(
                f"{outside}, but inside with x and y swapped; x must be the easting, as in "
                f"--columns x={y},y={x}"
            )
        logger.warning("Check --crs: %s.", outside)
    elif resemble_degrees(points):
        logger.warning("Check --crs: x and y look like degrees, which would be EPSG:4326.")
    logger.info(
        "x and y are read in %s, whose unit is the %s.", projection.name, projection.unit_name
    )
    form = "EASTING,NORTHING"
    return _on_globe(table, points, lambda rows: projection.to_degrees(rows * scale), form, origin)


def _on_globe(
    table: SensorTable,
    given: Floats,
    to_degrees: Callable[[Floats], Floats],
    form: str,
    origin: Origin | None,
) -> Positions:
    degrees = to_degrees(given)
    for index in np.flatnonzero(~_on_earth(degrees))[:1]:
        raise table.fault(int(index), "its position is not on the globe; check --crs")
    extent = _extent(table, degrees)
    centre = origin or globe.middle(degrees)
    points = globe.to_local(centre, degrees)
    farthest = float(np.hypot(*points.T).max())
    if farthest > WIDEST_FIELD:
        raise InputError(
            f"--origin is {farthest / 1e3:,.0f} km from the farthest sensor, and the limit is "
            f"{WIDEST_FIELD / 1e3:,.0f} km; give it as LAT,LON"
        )
    size = f"{extent / 1e3:,.1f} km" if extent >= 1e3 else f"{extent:.0f} m"
    logger.info(
        "The field is %s across; x runs east and y north from latitude %.10g, longitude %.10g.",
        *(size, centre.latitude, centre.longitude),
    )
    if max(extent, farthest) > WIDE_FIELD:
        logger.warning(
            "The field is %s across and reaches %.0f km from the origin, which is wide for a flat "
            "frame: lengths are up to %.2g%% too long, and the ground falls %.0f m below a plane.",
            *(size, farthest / 1e3, 100 * (farthest / 6371e3) ** 2 / 6, farthest**2 / 2 / 6371e3),
        )

    def convert(pair: Floats) -> Floats:
        spot = to_degrees(pair[np.newaxis])
        return globe.to_local(centre, spot)[0] if _on_earth(spot).all() else np.full(2, math.inf)

    return Positions(points, convert, form, centre, degrees)


def _extent(table: SensorTable, degrees: Floats) -> float:
    """Measure from the most outlying sensor to the one farthest from it."""

    def distances(index: int) -> Floats:
        latitude, longitude = degrees[index].tolist()
        spot = Origin(latitude, (longitude + 180) % 360 - 180)
        return np.asarray(np.hypot(*globe.to_local(spot, degrees).T))

    typical = int(np.argsort(degrees[:, 0])[len(degrees) // 2])
    outlier = int(distances(typical).argmax())
    gaps = distances(outlier)
    if gaps.max() > WIDEST_FIELD:
        raise table.fault(
            outlier,
            f"it is {gaps.max() / 1e3:,.0f} km from sensor {table.ids[gaps.argmax()]!r}, and a "
            f"field may be at most {WIDEST_FIELD / 1e3:,.0f} km across; check both positions, or "
            "split the file",
        )
    return float(gaps.max())
