"""A reader for each kind of file that lists sensors."""

from collections.abc import Callable
from pathlib import Path

from mer_planner.formats.documents import parse_json, parse_yaml
from mer_planner.formats.readers.cetsp import scenario_from_cetsp
from mer_planner.formats.readers.source import Reading, Source
from mer_planner.formats.readers.table import scenario_from_table
from mer_planner.formats.scenario_file import scenario_to_document
from mer_planner.formats.text import read_text
from mer_planner.formats.validation import versioned
from mer_planner.model import Ball

__all__ = ["READERS", "Reading", "Source"]


def _table(path: Path, reading: Reading) -> Source:
    ball = None if reading.radius is None else Ball(reading.radius)
    return Source(scenario_to_document(scenario_from_table(path, ball)))


READERS: dict[str, Callable[[Path, Reading], Source]] = {
    ".yaml": lambda path, _: Source(versioned(parse_yaml(read_text(path)), "sensors")),
    ".yml": lambda path, _: Source(versioned(parse_yaml(read_text(path)), "sensors")),
    ".json": lambda path, _: Source(versioned(parse_json(read_text(path)), "sensors")),
    ".csv": _table,
    ".tsv": _table,
    ".txt": _table,
    ".cetsp": lambda path, _: Source(scenario_to_document(scenario_from_cetsp(read_text(path)))),
}
