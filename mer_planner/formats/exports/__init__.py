"""Routes for other programs: spreadsheets, maps and ground stations."""

from pathlib import Path

from mer_planner.formats.exports.options import ExportOptions
from mer_planner.model import Route, Scenario

__all__ = ["EXPORT_EXTENSIONS", "ExportOptions", "check_export", "export_route"]

EXPORT_EXTENSIONS = (".csv", ".geojson", ".kml", ".gpx", ".plan", ".waypoints")


def check_export(path: Path, scenario: Scenario, options: ExportOptions) -> None:
    """Refuse, before any planning, an export that no route of this scenario could give."""


def export_route(
    route: Route, path: Path, scenario: Scenario | None, options: ExportOptions
) -> list[Path]:
    """Write a route in the format of the extension, and return the files written."""
    raise NotImplementedError
