"""What every reader takes and gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mer_planner.formats.documents import Document
from mer_planner.model import Origin


@dataclass(frozen=True)
class Reading:
    """How to read a file. `mer_planner.options` describes each field."""

    radius: float | None = None
    columns: str | None = None
    crs: str | None = None
    heights: str | None = None
    origin: Origin | None = None
    encoding: str | None = None
    sheet: str | None = None


@dataclass(frozen=True)
class Source:
    """A file's content, as a scenario file would state it.

    Attributes:
        to_local: Turns a point in the file's own coordinates, such as a base, into metres.
    """

    document: Document
    to_local: Callable[[Sequence[float]], tuple[float, ...]] = tuple
