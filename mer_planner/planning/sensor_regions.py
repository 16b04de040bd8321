"""Where the robot may stop for each sensor, and which sensors have no such place."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from mer_planner.model import InputError, Scenario, Sensor
from mer_planner.model.bounds import SIZE, Bound, BoundTable, Floats, Indices, half_space
from mer_planner.model.sets.base import TOLERANCE
from mer_planner.model.text import itemised, rounded
from mer_planner.planning import regions
from mer_planner.planning.regions import THINNEST
from mer_planner.planning.ways import Ways

_SAMPLES, _ZOOMS = 100, 7


class UnreachableError(InputError):
    """No robot can serve some sensors. Each has a reason, by id, that begins with "it"."""

    def __init__(self, reasons: dict[str, str]) -> None:
        super().__init__(reasons)
        self.reasons = reasons

    def __str__(self) -> str:
        return out_of_reach(self.reasons)


def out_of_reach(reasons: dict[str, str], advice: str = "") -> str:
    """Name each sensor with its reason."""
    lines = [f"sensor {name!r}{reason.removeprefix('it')}" for name, reason in reasons.items()]
    if len(lines) == 1:
        return lines[0] + advice
    return f"{len(lines):,} sensors are out of reach{advice}:{itemised(lines)}"


class SensorRegions(NamedTuple):
    """The fields of a `Problem` that have these names."""

    regions: BoundTable
    reaches: Floats
    inner: Floats
    nearest: Floats
    z_scale: float


def sensor_regions(scenario: Scenario, ways: Ways) -> SensorRegions:
    """Bound each sensor's offsets, or name those for which the robot can stop nowhere."""
    z_scale = 1.0 if scenario.fixed_altitude is None else 0.0
    band = _useful_band(scenario)
    table = BoundTable.of(_region(sensor, scenario, band) for sensor in scenario.sensors)
    inner, radii, reaches = _enclosing_balls(scenario, band)
    depths = np.empty(len(inner))
    regions.find_deep_points(table.rows, table.first, z_scale, radii, inner, depths)
    _refuse_empty_regions(scenario, np.flatnonzero(depths < -TOLERANCE / 20))
    table.rows[:, SIZE] += np.maximum(THINNEST - depths, 0)[table.owners]
    nearest = inner.copy()
    regions.find_nearest_points(table.rows, table.first, z_scale, nearest)
    if ways.are_straight:
        return SensorRegions(table, reaches, inner, nearest, z_scale)
    positions = scenario.positions - ways.centre
    allowed = _nearest_allowed(ways, table, positions, nearest, radii)
    lost = np.flatnonzero(np.isnan(allowed[:, 2]))
    if len(lost) and (space := scenario.site.free_space) is not None:

        def is_heard(other: Ways) -> list[bool]:
            found = _nearest_allowed(other, table.select(lost), *(a[lost] for a in arrays))
            return list(np.isfinite(found[:, 2]))

        arrays = positions, nearest, radii
        anywhere = replace(ways, roadmap=space.roadmap(tuple(range(len(space.parts)))))
        _refuse_blocked(scenario, lost, is_heard(anywhere), is_heard(replace(ways, roadmap=None)))
    _refuse_empty_regions(scenario, lost)
    return SensorRegions(table, reaches, inner, allowed, z_scale)


def _useful_band(scenario: Scenario) -> tuple[float, float]:
    """Narrow the altitude band to where it can pay to stop, which gives footprints a top."""
    low, high = scenario.altitude_band
    if (terrain := scenario.terrain) is not None:
        low, high = low + np.nanmin(terrain.heights) - 1, high + np.nanmax(terrain.heights) + 1
    ends = [end for robot in scenario.fleet for end in robot.endpoints or ()]
    heights = [*scenario.positions[:, 2], *(end[2] for end in ends)]
    reach = max(sensor.communication_set.reach for sensor in scenario.sensors) + 1
    bottom, top = min(*heights, high) - reach, max(*heights, low) + reach
    return max(low, bottom), min(high, top)


def _region(sensor: Sensor, scenario: Scenario, band: tuple[float, float]) -> list[Bound]:
    shape, margin = sensor.communication_set, scenario.robot.margin
    low, high = band[0] - sensor.point[2], band[1] - sensor.point[2]
    if scenario.fixed_altitude is not None:
        return [bound for bound in sensor.bounds(margin, low) if not _holds_in_plane(bound, low)]
    bounds = sensor.bounds(margin)
    if shape.is_footprint or low > -shape.reach:
        bounds.append(half_space((0.0, 0.0, -1.0), -low))
    if shape.is_footprint or high < shape.reach:
        bounds.append(half_space((0.0, 0.0, 1.0), high))
    return bounds


def _holds_in_plane(bound: Bound, height: float) -> bool:
    """Whether it is a floor or a ceiling that the plane at `height` respects."""
    is_level = not any(bound.matrix) and math.hypot(*bound.slope[:2]) < 1e-12
    return is_level and bound.slope[2] * height + bound.size >= -THINNEST


def _enclosing_balls(
    scenario: Scenario, band: tuple[float, float]
) -> tuple[Floats, Floats, Floats]:
    """Return a ball around each region, as centres and radii, and each region's reach."""
    shapes = [sensor.communication_set for sensor in scenario.sensors]
    reaches = np.array([shape.reach for shape in shapes])
    is_footprint = np.array([shape.is_footprint for shape in shapes])
    low, high = (height - scenario.positions[:, 2] for height in band)
    centres = np.zeros((len(shapes), 3))
    centres[:, 2] = np.clip(0, low, high)
    rise = is_footprint * np.maximum(np.abs(low), np.abs(high))
    return centres, np.hypot(reaches, is_footprint * (high - low)), np.hypot(reaches, rise)


def _nearest_allowed(
    ways: Ways, table: BoundTable, positions: Floats, nearest: Floats, radii: Floats
) -> Floats:
    """Where the site forbids the nearest offset, sample ever closer round the best so far.

    The offset is NaN if none is found.
    """
    spiral = regions.spiral(_SAMPLES)
    best = ways.settled(positions + nearest) - positions
    sensors = np.flatnonzero(regions.excesses(table, np.arange(len(best)), best) > THINNEST)
    rows, best[sensors] = np.arange(len(sensors)), nearest[sensors]
    for zoom in range(_ZOOMS if len(sensors) else 0):
        spread = (radii[sensors] * 0.4**zoom)[:, None, None] * spiral
        tried = ways.settled((positions + best)[sensors, None] + spread) - positions[sensors, None]
        outside = regions.excesses(table, sensors[:, None], tried)
        ranks = np.lexsort((np.linalg.norm(tried, axis=2), np.maximum(outside, THINNEST)))
        best[sensors] = tried[rows, ranks[:, 0]]
    best[regions.excesses(table, np.arange(len(best)), best) > THINNEST] = np.nan
    return best


def _refuse_empty_regions(scenario: Scenario, empty: Indices) -> None:
    if sensors := [scenario.sensors[index] for index in empty.tolist()]:
        raise UnreachableError({sensor.id: _lack_of_room(scenario, sensor) for sensor in sensors})


def _lack_of_room(scenario: Scenario, sensor: Sensor) -> str:
    (low, high), margin = scenario.altitude_band, scenario.robot.margin
    conditions = [f"with a margin of {margin:g} m"] if margin else []
    if sensor.affordable_range < math.inf:
        conditions.append(f"within the {sensor.affordable_range:.3g} m that max_energy allows")
    if math.isfinite(low):
        conditions.append(f"at altitude {low:g}" + (f" to {high:g} m" if high > low else " m"))
    if scenario.terrain is not None:
        conditions.append("above the terrain")
    return (
        f"it is out of reach: its {sensor.communication_set.kind} around "
        f"{[rounded(x) for x in sensor.point]} has no room for a stop {' '.join(conditions)}"
    )


def _refuse_blocked(
    scenario: Scenario, lost: Indices, is_cut_off: list[bool], is_in_band: list[bool]
) -> None:
    site, reasons = scenario.site, {}
    conflicts = site.conflicts(scenario.positions[lost])
    for entry, index in enumerate(lost.tolist()):
        reason = f"no place in range is free with a clearance of {site.clearance:g} m"
        if is_cut_off[entry]:
            base = "the base" if scenario.fleet[0].start else "the other sensors"
            reason = f"no way with a clearance of {site.clearance:g} m leads there from {base}"
        elif not is_in_band[entry]:
            reason = "out of range at the robot's altitude"
        elif (conflict := conflicts.get(entry, "")).startswith(("inside", "outside")):
            reason = f"{conflict}, and {reason}"
        unheard = "it cannot be heard from any place that the robot can reach"
        reasons[scenario.sensors[index].id] = f"{unheard}: {reason}"
    raise UnreachableError(reasons)
