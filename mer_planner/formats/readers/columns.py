"""What the names in a table's header mean."""

import re
from dataclasses import dataclass

from mer_planner.model import InputError

NO_DEGREES = "latitude and longitude are not supported yet; project them to x and y in metres"

_AXIS_NAMES = {
    axis: re.compile(rf"({axis}_?{word}?|{word}_?{axis}{others})(_(m|met(er|re)s?))?")
    for word in ["(pos|position|loc|location|coord|coordinate)"]
    for axis, others in [("x", "|easting"), ("y", "|northing"), ("z", "")]
}
# Best first, because tables often have several.
_ID_NAMES = [
    re.compile(pattern)
    for pattern in (
        "id",
        "(sensor|node|mote|device|station)_?(id|name)?",
        "name|mac|label",
        ".*_id",
    )
]
_GEOGRAPHIC_NAME = re.compile(r"(^|_)(lat|lon|long|lng)(_|$)|latitude|longitude")


@dataclass(frozen=True)
class Columns:
    """The names of a table's columns, and which of them hold the id and the coordinates."""

    names: list[str]
    id: int | None
    position: list[int]

    @classmethod
    def named(cls, names: list[str]) -> "Columns":
        """Find the columns in a header."""
        words = [_normalise(name) for name in names]
        position = []
        for axis, pattern in _AXIS_NAMES.items():
            found = [index for index, word in enumerate(words) if pattern.fullmatch(word)]
            if len(found) > 1:
                first, second = names[found[0]], names[found[1]]
                raise InputError(f"the columns {first!r} and {second!r} both give {axis}")
            if not found and axis != "z":
                raise InputError(NO_DEGREES)  # `is_header` lets nothing else through
            position += found
        ids = (
            i for pattern in _ID_NAMES for i, word in enumerate(words) if pattern.fullmatch(word)
        )
        return cls(names, next(ids, None), position)

    @property
    def unused(self) -> list[str]:
        """The names of the other columns."""
        used = (self.id, *self.position)
        return [name for index, name in enumerate(self.names) if name and index not in used]


def is_header(cells: list[str]) -> bool:
    """Whether a row names two horizontal coordinates, be they metres or degrees."""
    words = [_normalise(cell) for cell in cells]
    has_x_and_y = all(any(map(_AXIS_NAMES[axis].fullmatch, words)) for axis in "xy")
    return has_x_and_y or sum(bool(_GEOGRAPHIC_NAME.search(word)) for word in words) >= 2


def _normalise(name: str) -> str:
    return re.sub(r"[^\w°]+", "_", name.lower()).strip("_")
