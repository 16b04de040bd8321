"""Works out the figures of the report, and fills its template with them."""

import base64
import hashlib
import heapq
import math
from collections.abc import Mapping
from importlib.resources import files
from typing import Any, NamedTuple

import jinja2

from mer_planner.model import Energy, Route
from mer_planner.model.route import energy_of, weighted
from mer_planner.report.drawing import Drawing
from mer_planner.report.driven import Driven
from mer_planner.report.scene import Scene
from mer_planner.report.trips import colour_of
from mer_planner.report.wording import clock, counted, figure_of, quantity

_METHOD_TITLES = {"tsp": "TSP", "tspn": "TSPN", "three-step": "Three steps"}
_SCRIPTS = ("camera.js", "pen.js", "grid.js", "painter.js", "details.js", "controls.js")
_MOST_DRAINED = 8
_MOST_ROWS = 500


class Bar(NamedTuple):
    """The joules of one method, and the share of them that the reported route saves."""

    title: str
    energy: Energy
    saving: float | None


def render(scene: Scene, baselines: Mapping[str, Route | str], mission: Driven | None) -> bytes:
    """Make the page."""
    script = "\n".join(map(_asset, _SCRIPTS))
    titled = {_METHOD_TITLES.get(method, method): route for method, route in baselines.items()}
    rivals = {title: route.energy for title, route in titled.items() if isinstance(route, Route)}
    template = _environment().get_template("page.html")
    page = template.render(
        scene=scene,
        route=scene.route,
        scenario=scene.scenario,
        place_of={sensor.id: place for place, sensor in enumerate(scene.scenario.sensors)},
        drawing=Drawing(scene, mission),
        joules=_bars(scene.route, rivals, 1.0),
        costs=_bars(scene.route, rivals, scene.route.sensor_weight),
        absent={title: reason for title, reason in titled.items() if isinstance(reason, str)},
        drained=heapq.nlargest(
            _MOST_DRAINED, scene.route.sensor_energy.items(), lambda item: item[1]
        ),
        mission=mission,
        review=mission and _review(scene, mission),
        most_rows=_MOST_ROWS,
        style=_asset("page.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    return page.encode(errors="replace")  # an id may hold half of a surrogate pair


def _asset(name: str) -> str:
    return (files("mer_planner.report") / "assets" / name).read_text(encoding="utf-8")


def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_asset),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.globals.update(colour_of=colour_of)
    environment.filters.update(
        joules=lambda value, like=None: _unbroken(quantity(value, "J", like)),
        metres=lambda value: _unbroken(quantity(value, "m")),
        percent_of=lambda part, whole: round(100 * part / whole, 2) if whole else 0,
        clock=clock,
        counted=counted,
        figure=figure_of,
    )
    return environment


def _unbroken(text: str) -> str:
    return text.replace(" ", "\N{NO-BREAK SPACE}")


def _bars(route: Route, rivals: Mapping[str, Energy], weight: float) -> list[Bar]:
    def bar(title: str, energy: Energy, ours: float | None = None) -> Bar:
        cost = weighted(energy, weight)
        return Bar(title, cost, 1 - ours / cost.total if ours is not None and cost.total else None)

    first = bar("This route", route.energy)
    return [first, *(bar(title, energy, first.energy.total) for title, energy in rivals.items())]


def _review(scene: Scene, mission: Driven) -> dict[str, Any]:
    """Set a mission against the part of the plan that was its robot's."""
    place = mission.robot(scene.route)
    robot = scene.route.robots[place]
    trips = [trip for trip in scene.trips if trip.tour.robot == place]
    sensors = [name for trip in trips for stop in trip.tour.stops for name in stop.sensors]
    length = sum(trip.tour.length for trip in trips)
    dwell = sum(trip.tour.dwell for trip in trips)
    transmission = math.fsum(scene.route.sensor_energy[name] for name in sensors)
    tried = {outcome.sensor_id for outcome in mission.outcomes}
    return {
        "robot": robot,
        "length": length,
        "duration": sum(trip.tour.duration or 0 for trip in trips),
        "planned": energy_of([(robot, length, dwell)], transmission),
        "spent": mission.energy(scene.scenario, scene.route),
        "collected": [outcome for outcome in mission.outcomes if outcome.collected],
        "missed": [outcome for outcome in mission.outcomes if not outcome.collected],
        "unreached": [name for name in sensors if name not in tried],
        "count": len(tried.union(sensors)),
    }
