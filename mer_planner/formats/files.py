"""Picks a format by a file's extension, and names the file in every message."""

from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

from mer_planner.formats.atomic_write import replace_file
from mer_planner.formats.documents import dump_json, dump_yaml, parse_json
from mer_planner.formats.exports import EXPORT_EXTENSIONS, ExportOptions, export_route
from mer_planner.formats.overrides import Overrides
from mer_planner.formats.readers import READERS
from mer_planner.formats.route_file import route_from_document, route_to_document
from mer_planner.formats.scenario_file import scenario_from_document, scenario_to_document
from mer_planner.formats.scenario_notices import log_warnings
from mer_planner.formats.text import read_text
from mer_planner.model import Ball, InputError, Route, Scenario

__all__ = ["load_route", "load_scenario", "save_route", "save_scenario"]

SCENARIO_WRITERS: dict[str, Callable[[Scenario], str]] = {
    ".yaml": lambda scenario: dump_yaml(scenario_to_document(scenario)),
    ".yml": lambda scenario: dump_yaml(scenario_to_document(scenario)),
    ".json": lambda scenario: dump_json(scenario_to_document(scenario)),
}
ROUTE_EXTENSIONS = (".json", *EXPORT_EXTENSIONS)


def load_scenario(path: str | PathLike[str], **options: Any) -> Scenario:
    """Read a scenario, or a list of sensors, by its extension.

    The options are the flags of `mer plan`, such as `radius=3`, `crs="EPSG:32632"` or
    `start=(0, 0)`. A quantity may be text with a unit, such as `battery="77Wh"`. `radius` gives a
    ball to sensors that have no set.
    """
    overrides = Overrides(options)
    read_options = overrides.read_options
    ball = None if read_options.radius is None else Ball(read_options.radius)
    with naming(path) as file:
        source = READERS[extension(file, READERS)](file, read_options)
        document = overrides.applied(source)
        scenario = scenario_from_document(document, ball, overrides.defaults)
    log_warnings(scenario, document, source.elevations)
    return scenario


def save_scenario(scenario: Scenario, path: str | PathLike[str]) -> None:
    """Write a scenario as YAML or JSON."""
    with naming(path) as file:
        replace_file(file, SCENARIO_WRITERS[extension(file, SCENARIO_WRITERS)](scenario))


def load_route(path: str | PathLike[str]) -> Route:
    """Read a route from JSON, as it is stated. `check_route` tells whether it is right."""
    with naming(path) as file:
        extension(file, [".json"])
        return route_from_document(parse_json(read_text(file)))


def save_route(
    route: Route,
    path: str | PathLike[str],
    *,
    scenario: Scenario | None = None,
    vehicle: str | None = None,
    firmware: str | None = None,
    max_items: int | None = None,
) -> list[Path]:
    """Write a route by extension, and return the files: a mission takes one for each trip.

    Args:
        route: The route.
        path: A .json file, which `load_route` reads, or an export.
        scenario: Adds its sensors to an export.
        vehicle: "rover" or "drone". Default: a rover if the route lies at z = 0.
        firmware: The autopilot that a mission is for.
        max_items: How long a mission may be without a warning.
    """
    options = ExportOptions(vehicle, firmware, max_items)
    with naming(path) as file:
        if extension(file, ROUTE_EXTENSIONS) != ".json":
            return export_route(route, file, scenario, options)
        replace_file(file, dump_json(route_to_document(route)))
        return [file]


def extension(path: Path, known: Collection[str]) -> str:
    """Return the extension in lower case, if it is one of those `known`."""
    if path.suffix.lower() not in known:
        cause = f"the extension {path.suffix} is not supported" if path.suffix else "no extension"
        raise InputError(f"{cause}; use {', '.join(known)}")
    return path.suffix.lower()


@contextmanager
def naming(path: str | PathLike[str]) -> Iterator[Path]:
    """Put the file's name in front of any complaint about it."""
    try:
        yield Path(path)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
