"""Turns a listing into the sensors of a scenario file."""

import logging
import math
from dataclasses import asdict

import numpy as np

from mer_planner.formats.documents import Document
from mer_planner.formats.readers.heights import read_heights
from mer_planner.formats.readers.listing import Listing
from mer_planner.formats.readers.placement import Placement, place
from mer_planner.formats.readers.source import Reading, Source
from mer_planner.model import InputError

logger = logging.getLogger(__name__)

_RADIO = ("fixed_energy", "distance_coefficient", "path_loss_exponent")
_SETTINGS = ("dwell", "data_bytes", "data_rate", "max_energy")


def source_from_listing(listing: Listing, reading: Reading) -> Source:
    """State what each row gives, and nothing more."""
    placement = place(listing, reading.origin)
    heights, altitude = read_heights(listing, reading)
    points = placement.points if heights is None else np.column_stack([placement.points, heights])
    sensors: list[Document] = [
        {"id": name, "position": position}
        for name, position in zip(listing.ids, points.tolist(), strict=True)
    ]
    for role in (*_RADIO, *_SETTINGS):
        for index, value in _given(listing, role).items():
            owner = sensors[index].setdefault("radio", {}) if role in _RADIO else sensors[index]
            owner[role] = value
    for index, shape in _sets(listing, placement, reading.radius).items():
        sensors[index]["communication_set"] = shape
    listing.say_what_was_read()
    document: Document = {"sensors": sensors}
    if placement.origin:
        document["origin"] = asdict(placement.origin) | {"altitude": altitude}
    return Source(document, placement.to_local)


def _given(listing: Listing, role: str) -> dict[int, float]:
    """The values of a column by row, without those that are missing."""
    if role not in listing.columns:
        return {}
    values = listing.numbers(role).tolist()
    given = {index: value for index, value in enumerate(values) if not math.isnan(value)}
    for index, value in given.items():
        if value < 0 and role != "heading":
            raise listing.fault(index, f"{listing.columns[role].name} must not be negative")
    if len(given) < len(values) and role not in ("heading", "beam_width"):
        first = next(index for index in range(len(values)) if index not in given)
        logger.info(
            "%d of the rows give no %s and take the default, first on %s.",
            *(len(values) - len(given), role, listing.rows[first].place),
        )
    return given


def _sets(listing: Listing, placement: Placement, radius: float | None) -> dict[int, Document]:
    radii = _given(listing, "radius")
    if radius is None and len(radii) < len(listing.ids):
        if not radii:
            raise InputError("it gives no radio ranges, so it needs a radius (--radius METRES)")
        index = min(set(range(len(listing.ids))) - radii.keys())
        raise listing.fault(index, "it has no radius; fill it in, or give --radius METRES")
    if radius is not None and len(radii) == len(listing.ids):
        logger.warning(
            "--radius is not used: every row has its own in %r. To use it, add --columns radius=-.",
            listing.columns["radius"].name,
        )
    sets: dict[int, Document] = {i: {"type": "ball", "radius": own} for i, own in radii.items()}
    for index, cone in _cones(listing, placement).items():
        sets[index] = {"type": "cone", "radius": radii.get(index, radius)} | cone
    return sets


def _cones(listing: Listing, placement: Placement) -> dict[int, Document]:
    if "beam_width" not in listing.columns:
        if "heading" in listing.columns:
            name = listing.columns["heading"].name
            logger.warning("%r is ignored: a cone needs a beam_width too.", name)
        return {}
    widths, headings = _given(listing, "beam_width"), _given(listing, "heading")
    for index, heading in headings.items():
        if index not in widths:
            raise listing.fault(index, "it has a heading but no beam width; 360 means all round")
        if abs(heading) > 360:
            raise listing.fault(index, f"its heading of {heading:g} degrees is beyond 360")
    compass = np.array([headings.get(index, 0.0) for index in range(len(listing.ids))])
    directions = (placement.directions(compass).round(9) + 0.0).tolist()
    cones: dict[int, Document] = {}
    for index, width in widths.items():
        if math.isclose(width, 360, rel_tol=1e-3):
            continue
        if not 0 < width <= 180:
            cause = f"a beam width of {width:g} degrees is no convex cone; give up to 180, or 360"
            raise listing.fault(index, cause)
        if index not in headings:
            raise listing.fault(index, "it has a beam width but no heading")
        cones[index] = {"direction": directions[index], "half_angle_deg": width / 2}
    return cones
