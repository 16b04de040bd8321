"""Saves the HTML report. Its template engine is imported only when one is written."""

from collections.abc import Mapping
from os import PathLike

from mer_planner.model import InputError, Route, Scenario
from mer_planner.report.driven import Driven
from mer_planner.report.plot import write
from mer_planner.report.scene import Scene


def save_report(
    scenario: Scenario,
    route: Route,
    path: str | PathLike[str],
    *,
    baselines: Mapping[str, Route | str] | None = None,
    mission: Driven | None = None,
) -> None:
    """Write one HTML page that needs no other file and no network.

    Args:
        scenario: The sensors and their sets.
        route: The route planned for them.
        path: The file to write.
        baselines: The route of each method to compare with, or the reason why it has none.
        mission: How driving the route went.
    """
    track, missed = (mission.track, mission.missed) if mission else (None, {})
    scene = Scene.of(scenario, route, track, missed)
    known = {sensor.id for sensor in scenario.sensors}
    for outcome in mission.outcomes if mission else ():
        if outcome.sensor_id not in known:
            raise InputError(f"sensor {outcome.sensor_id!r} is not in the scenario")

    from mer_planner.report.page import render

    write(path, render(scene, baselines or {}, mission))
