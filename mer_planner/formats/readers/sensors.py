"""Turns a sensor table into the sensors of a scenario file."""

import logging
import math
from dataclasses import asdict

import numpy as np

from mer_planner.formats.documents import Document
from mer_planner.formats.readers.heights import read_elevations, read_heights
from mer_planner.formats.readers.positions import Positions, read_positions
from mer_planner.formats.readers.sensor_table import SensorTable
from mer_planner.formats.readers.source import ReadOptions, Source
from mer_planner.model import InputError

logger = logging.getLogger(__name__)

_RADIO = ("fixed_energy", "distance_coefficient", "path_loss_exponent")
_SETTINGS = ("dwell", "data_bytes", "data_rate", "max_energy")


def source_from_table(table: SensorTable, options: ReadOptions) -> Source:
    """State what each row gives, and nothing more."""
    positions = read_positions(table, options.origin)
    heights, altitude = read_heights(table, options)
    points = positions.points if heights is None else np.column_stack([positions.points, heights])
    sensors: list[Document] = [
        {"id": name, "position": position}
        for name, position in zip(table.ids, points.tolist(), strict=True)
    ]
    for role in (*_RADIO, *_SETTINGS):
        for index, value in _given(table, role).items():
            owner = sensors[index].setdefault("radio", {}) if role in _RADIO else sensors[index]
            owner[role] = value
    for index, shape in _sets(table, positions, options.radius).items():
        sensors[index]["communication_set"] = shape
    table.say_what_was_read()
    document: Document = {"sensors": sensors}
    if positions.origin:
        document["origin"] = asdict(positions.origin) | {"altitude": altitude}
    return Source(document, positions.to_local, read_elevations(table, options))


def _given(table: SensorTable, role: str) -> dict[int, float]:
    """The values of a column by row, without those that are missing."""
    if role not in table.columns:
        return {}
    values = table.numbers(role).tolist()
    given = {index: value for index, value in enumerate(values) if not math.isnan(value)}
    for index, value in given.items():
        if value < 0 and role != "heading":
            raise table.fault(index, f"{table.columns[role].name} must not be negative")
    if len(given) < len(values) and role not in ("heading", "beam_width"):
        first = next(index for index in range(len(values)) if index not in given)
        logger.info(
            "%d of the rows give no %s and take the default, first on %s.",
            *(len(values) - len(given), role, table.rows[first].place),
        )
    return given


def _sets(table: SensorTable, positions: Positions, radius: float | None) -> dict[int, Document]:
    radii = _given(table, "radius")
    if radius is None and len(radii) < len(table.ids):
        if not radii:
            raise InputError("it gives no radio ranges, so it needs a radius (--radius METRES)")
        index = min(set(range(len(table.ids))) - radii.keys())
        raise table.fault(index, "it has no radius; fill it in, or give --radius METRES")
    if radius is not None and len(radii) == len(table.ids):
        logger.warning(
            "--radius is not used: every row has its own in %r. To use it, add --columns radius=-.",
            table.columns["radius"].name,
        )
    sets: dict[int, Document] = {i: {"type": "ball", "radius": own} for i, own in radii.items()}
    for index, cone in _cones(table, positions).items():
        sets[index] = {"type": "cone", "radius": radii.get(index, radius)} | cone
    return sets


def _cones(table: SensorTable, positions: Positions) -> dict[int, Document]:
    if "beam_width" not in table.columns:
        if "heading" in table.columns:
            name = table.columns["heading"].name
            logger.warning("%r is ignored: a cone needs a beam_width too.", name)
        return {}
    widths, headings = _given(table, "beam_width"), _given(table, "heading")
    for index, heading in headings.items():
        if index not in widths:
            raise table.fault(index, "it has a heading but no beam width; 360 means all round")
        if abs(heading) > 360:
            raise table.fault(index, f"its heading of {heading:g} degrees is beyond 360")
    compass = np.array([headings.get(index, 0.0) for index in range(len(table.ids))])
    directions = (positions.directions(compass).round(9) + 0.0).tolist()
    cones: dict[int, Document] = {}
    for index, width in widths.items():
        if math.isclose(width, 360, rel_tol=1e-3):
            continue
        if not 0 < width <= 180:
            cause = f"a beam width of {width:g} degrees is no convex cone; give up to 180, or 360"
            raise table.fault(index, cause)
        if index not in headings:
            raise table.fault(index, "it has a beam width but no heading")
        cones[index] = {"direction": directions[index], "half_angle_deg": width / 2}
    return cones
