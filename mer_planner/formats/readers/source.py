"""What every reader takes and gives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from mer_planner.formats.documents import Document
from mer_planner.model import InputError, Origin


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. `mer_planner.formats.options` describes each field."""

    radius: float | None = None
    columns: str | None = None
    crs: str | None = None
    heights: str | None = None
    origin: Origin | None = None
    encoding: str | None = None
    sheet: str | None = None

    def refuse(self, kind: str, *names: str) -> None:
        """Object to any of the options in `names`, which mean nothing for this `kind` of file."""
        for option in names:
            if getattr(self, option) is not None:
                raise InputError(f"--{option} does not apply to {kind}")


@dataclass(frozen=True)
class Source:
    """A file's content, as a scenario file would state it.

    Attributes:
        to_local: Turns a point in the file's own coordinates, such as a base, into metres.
    """

    document: Document
    to_local: Callable[[Sequence[float]], tuple[float, ...]] = tuple
