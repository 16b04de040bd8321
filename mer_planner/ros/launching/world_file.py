"""Checking a user's own Gazebo world before anything starts."""

from pathlib import Path
from xml.parsers import expat

from mer_planner.formats.files import naming
from mer_planner.formats.text import read_text
from mer_planner.model import InputError

_ADVICE = "`mer world` writes a new one"


def check_world(path: Path) -> None:
    """Raise InputError unless the file is complete XML with an SDF world in it."""
    tags: list[str] = []
    # Not ElementTree, which refuses the undeclared prefix in `gz:type`. Gazebo accepts it.
    parser = expat.ParserCreate()
    parser.StartElementHandler = lambda tag, _: tags.append(tag)
    with naming(path):
        try:
            parser.Parse(read_text(path), True)
        except expat.ExpatError as error:
            raise InputError(f"the world is cut short or not XML ({error}); {_ADVICE}") from None
        if tags[0] != "sdf" or "world" not in tags:
            raise InputError(f"there is no <world> inside <sdf>; {_ADVICE}")
