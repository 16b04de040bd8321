"""What an operator must be told about the missions that were written."""

import logging
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from mer_planner.formats.exports.mission import Mission
from mer_planner.formats.exports.options import ExportOptions
from mer_planner.formats.exports.places import Z_TOLERANCE
from mer_planner.formats.exports.rover import NO_HOLD
from mer_planner.model import Route
from mer_planner.model.route import length_and_idle

_log = logging.getLogger(__name__)

# PX4's default for a board, and what fits into ArduPilot's usual 16 kB of storage.
_MOST_ITEMS = {None: 500, "px4": 500, "ardupilot": 650}


def log_notices(
    path: Path, missions: Mapping[Path, Mission], route: Route, options: ExportOptions
) -> None:
    """Describe each file, and warn where a vehicle may not do what was planned."""
    for file, mission in missions.items():
        _log.info("%s: %s", file, _summary(mission))
        for warning in _size(mission, options), _battery(mission), _heights(mission):
            if warning:
                _log.warning("%s: %s", file, warning)
    if options.firmware is None and any(m.waits_on_ground for m in missions.values()):
        _log.warning(
            "%s: for ArduPilot only (confirm with --firmware ardupilot): %s", path, NO_HOLD
        )
    robots = [mission.trip.robot for mission in missions.values()]
    if any(robot and not (robot.acceleration or robot.stop_time) for robot in robots):
        _log.warning(
            "%s: the route was planned as if stopping took no time, so the mission will take "
            "more time and energy than stated; plan with --acceleration and --stop-time",
            path,
        )
    if not route.margin:
        _log.warning(
            "%s: the route has no margin, and an autopilot may stop or turn metres short of a "
            "waypoint, out of range; plan with a --margin as large as its acceptance radius",
            path,
        )
    elif options.firmware != "px4" or not all(m.is_flown for m in missions.values()):
        _log.info(
            "%s: %s takes its waypoint radius from a parameter; set that to at most %g m",
            path,
            "a PX4 rover" if options.firmware == "px4" else "ArduPilot",
            route.margin,
        )


def _summary(mission: Mission) -> str:
    trip, home = mission.trip, mission.home
    vehicle = "drone" if mission.is_flown else "rover"
    speed = f"{trip.robot.speed:g} m/s" if trip.robot else "the autopilot's own speed"
    whose = "" if (trip.robot_name, trip.number) == ("robot", 1) else f"{trip.title}: "
    return (
        f"{whose}{mission.size} mission items for a {vehicle} at {speed}, "
        f"from home at {home.latitude:.6f}, {home.longitude:.6f}"
    )


def _size(mission: Mission, options: ExportOptions) -> str | None:
    limit = options.max_items or _MOST_ITEMS[options.firmware]
    if mission.size <= limit:
        return None
    return (
        f"{mission.size} items are more than the {limit} that the autopilot may hold; "
        "split the route into trips with --battery, or state its limit with --max-items"
    )


def _battery(mission: Mission) -> str | None:
    if (robot := mission.trip.robot) is None:
        return None
    # The holds have the stop time in them already.
    needed = robot.spends(*length_and_idle(replace(robot, stop_time=0), mission.path))
    budget = robot.budget(mission.trip.number - 1)
    if needed <= budget * (1 + 1e-6):
        return None
    extras = "take-off, landing and " if mission.is_flown else ""
    return (
        f"with {extras}holds of whole seconds it takes {needed:g} J, {needed - budget:.3g} J "
        "more than the battery allows; plan with a smaller --battery to leave room"
    )


def _heights(mission: Mission) -> str | None:
    stops = mission.trip.tour.stops
    if not mission.is_flown:
        z = max((stop.position[2] for stop in stops if stop.sensors), key=abs, default=0)
        if abs(z) >= Z_TOLERANCE:
            return f"a rover keeps to the ground, where a stop at z = {z:g} m may be out of range"
    elif abs(mission.home_z) >= Z_TOLERANCE:
        return (
            f"the drone must take off from the start, at z = {mission.home_z:g} m; "
            "heights count from there"
        )
    elif stops[0].position[2] >= Z_TOLERANCE:
        return (
            "the route begins in the air, so home is the ground below, taken to be at z = 0; "
            "give the place of take-off with --start"
        )
    return None
