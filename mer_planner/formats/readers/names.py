"""What the name of a column says: its role, and its unit."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from mer_planner.formats.units import (
    ANGLE,
    DATA,
    DATA_RATE,
    ENERGY,
    LENGTH,
    TIME,
    Units,
    size_of,
    spelt,
    unit_names,
)
from mer_planner.model import InputError

_NORTH, _EAST = spelt(("n north", 1), ("s south", -1)), spelt(("e east", 1), ("w west", -1))


class Role(NamedTuple):
    """The names that a column may go by, best first, and the units that it may be in."""

    names: tuple[str, ...]
    units: Units


def _axis(axis: str, *others: str) -> Role:
    word = "(pos|position|loc|location|coord|coordinate|utm|point)"
    return Role(("|".join([f"{axis}_?{word}?", f"{word}_?{axis}", *others]),), LENGTH)


_THING = "(sensor|node|mote|device|station|stn|site|gateway)"
ROLES = {
    "id": Role(("id", f"{_THING}_?(id|name)?", "name|mac(_?address)?|label", ".*_id|.*eui"), {}),
    "x": _axis("x", "(utm_?)?east(ing)?", "utm_?e"),
    "y": _axis("y", "(utm_?)?north(ing)?", "utm_?n"),
    "z": _axis("z"),
    "lat": Role(("lat|latitude?|breitengrad", ".+_lat|.+latitude|gpslat"), ANGLE | _NORTH),
    "lon": Role(
        ("lon|long|lng|longitude?|längengrad", ".+_(lon|long|lng)|.+longitude|gpslon"),
        ANGLE | _EAST,
    ),
    "lat_hemisphere": Role(("n_?s|(gps_?)?lat(itude)?_?(hem|hemisphere|dir|ref|n_?s)",), {}),
    "lon_hemisphere": Role(("e_?w|(gps_?)?lon(g|gitude)?_?(hem|hemisphere|dir|ref|e_?w)",), {}),
    "elevation": Role(("elevation|elev|ele|altitude|alt", ".+_(elevation|elev|altitude)"), LENGTH),
    "height": Role(("height", ".+_height"), LENGTH),
    "radius": Role(("radius", "((radio|comm|communication|tx)_?)?(range|radius)"), LENGTH),
    "heading": Role(("heading", "azimuth|bearing|direction"), ANGLE),
    "beam_width": Role(("beam_?width", "beam(_?angle)?"), ANGLE),
    "dwell": Role(("dwell(_?time)?",), TIME),
    "fixed_energy": Role(("fixed_?energy",), ENERGY),
    "distance_coefficient": Role(("distance_?coefficient",), {}),
    "path_loss_exponent": Role(("path_?loss_?exponent",), {}),
    "data_bytes": Role(("data_?bytes|bytes|data_?size",), DATA),
    "data_rate": Role(("(data|bit)_?rate",), DATA_RATE),
    "max_energy": Role(("max_?energy",), ENERGY),
}
_ANY_UNIT = {unit.lower().rstrip("!") for role in ROLES.values() for unit in role.units}
# These say how a position is written or measured, but not in what unit.
_REMARK = re.compile(
    r"(?<![a-z])(wgs[ _]?84|decimal|dec|dd|dms|a\.?s\.?l\.?|a?msl|agl|true)(?![a-z])", re.IGNORECASE
)


class Meaning(NamedTuple):
    """What a name says. Among the columns of one role, the lowest rank is the best."""

    role: str | None
    rank: int
    unit: str


@lru_cache(maxsize=4096)
def meaning(name: str) -> Meaning:
    """Understand a name such as `Latitude`, `stn_lat`, `Range (km)` or `dwell_min`."""
    name = _REMARK.sub("", unicodedata.normalize("NFC", name[:100])).strip(" _#")
    readings = [(name, "")]
    if bracketed := re.fullmatch(r"(.*?)[(\[](.*)[)\]]", name, re.DOTALL):
        readings = [(bracketed[1], bracketed[2].strip(" _,."))]
    elif suffixed := re.fullmatch(r"(.+?)(?:[\s_/,.]+(?:in[ _])?|(?=°))([^\s_,.]+)", name):
        stem, unit = suffixed.groups()
        if unit.lower() in _ANY_UNIT or unit.startswith("°"):
            readings.append((stem, unit))
    for stem, unit in readings:
        for words in (stem, re.sub(r"(?<=[a-z])(?=[A-Z])", "_", stem)):
            word = re.sub(r"[\W_]+", "_", words.lower()).strip("_")
            for role, (names, _) in ROLES.items():
                for rank, pattern in enumerate(names):
                    if re.fullmatch(pattern, word) and (role != "id" or bracketed or not unit):
                        return Meaning(role, rank, unit)
    return Meaning(None, 0, readings[-1][1])


def is_unit(cell: str) -> bool:
    """Whether a cell holds just a unit, perhaps in brackets."""
    return cell.strip("()[]").lower() in _ANY_UNIT


def unit_size(role: str, unit: str) -> float:
    """How many of the role's own units one `unit` is. West and south count backwards."""
    units = ROLES[role].units
    if role in ("lat", "lon", "heading"):
        unit = re.sub(r"(?i)^(°\s*|deg(rees?)?[\s_]+)(?=[nsew])", "", unit)
    if (size := size_of(unit, units) if unit else 1.0) is not None:
        return size
    choice = f"use {unit_names(units)}" if units else "it takes none"
    raise InputError(f"{unit!r} is not a unit of {role}; {choice}")
