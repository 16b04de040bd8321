"""Plain tables of id, x, y and perhaps z, as spreadsheets and scripts write them."""

import logging
import re
from collections.abc import Iterator
from pathlib import Path

from mer_planner.formats.readers.columns import NO_DEGREES, Columns
from mer_planner.formats.readers.rows import NUMBER, Row, Table, split_table
from mer_planner.formats.text import read_text
from mer_planner.model import Ball, InputError, Scenario, Sensor

logger = logging.getLogger(__name__)

_MAYBE_THOUSANDS = re.compile(r"[-+\u2212]?[1-9][0-9]{0,2},[0-9]{3}")
_SUMMARY_ROW = re.compile(r"((grand |sub)?totals?|sum|average|mean):?", re.IGNORECASE)
_ADD_HEADER = "add a header line such as id,x,y or id,x,y,z"


def scenario_from_table(path: Path, ball: Ball | None) -> Scenario:
    """Read a sensor from each row, and give each of them `ball`."""
    table = split_table(read_text(path))
    columns = Columns.named(table.header.cells) if table.header else _guess_columns(table.rows)
    ids = _ids(table.rows, columns)
    positions = _positions(table, columns, ids)
    notices = list(_notices(table, columns))
    if _resemble_degrees(positions):
        if table.header is None:
            raise InputError(
                f"it has no header and its numbers look like degrees: {NO_DEGREES}. "
                f"If they are metres already, {_ADD_HEADER}"
            )
        notices.append("x and y look like degrees, but are read as metres")
    if ball is None:
        raise InputError("a table gives no radio ranges, so it needs a radius (--radius METRES)")
    scenario = Scenario([Sensor(*sensor, ball) for sensor in zip(ids, positions, strict=True)])
    for notice in notices:
        logger.warning("%s: %s", path, notice)
    return scenario


def _guess_columns(rows: list[Row]) -> Columns:
    width = max(2, _width(rows[0].cells))
    if width > 4:
        raise InputError(f"it has {width} columns and no header; {_ADD_HEADER}")
    if width == 2:
        return Columns.named(["x", "y"])
    for line, (first, *_) in rows:
        if NUMBER.fullmatch(first) and ("." in first or "," in first):
            raise InputError(f"line {line}: {first} may be an id or a coordinate; {_ADD_HEADER}")
    return Columns.named(["id", "x", "y", "z"][:width])


def _width(cells: list[str]) -> int:
    """Count cells up to the last that is filled: spreadsheets pad their rows."""
    return max(index for index, cell in enumerate(cells, 1) if cell)


def _ids(rows: list[Row], columns: Columns) -> list[str]:
    """Name each row, having made sure that its cells line up with the columns."""
    width = _width(columns.names)
    line_by_id: dict[str, int] = {}
    for place, (line, cells) in enumerate(rows, 1):
        if len(cells) < width or any(cells[width:]):
            raise InputError(
                f"line {line}: the cells {' | '.join(cells)[:60]!r} do not fit "
                f"the columns {', '.join(columns.names[:width])}"
            )
        if _SUMMARY_ROW.fullmatch(cells[0]):
            raise InputError(f"line {line}: {cells[0]!r} looks like a summary row; delete it")
        name = str(place) if columns.id is None else cells[columns.id]
        if not name or "\n" in name:
            raise InputError(f"line {line}: the id " + ("spans lines" if name else "is empty"))
        if line_by_id.setdefault(name, line) != line:
            raise InputError(
                f"line {line}: sensor {name!r}: the id is repeated from line {line_by_id[name]}"
            )
    return list(line_by_id)


def _positions(table: Table, columns: Columns, ids: list[str]) -> list[tuple[float, ...]]:
    comma_doubt = _doubt_about_commas(table, columns)

    def coordinate(row: Row, name: str, column: int) -> float:
        cell = row.cells[column]
        if not NUMBER.fullmatch(cell):
            cause = f"must be a number, not {cell!r}" if cell else "is empty"
        elif comma_doubt and "," in cell:
            cause = f"is {cell!r}, {comma_doubt}; use a decimal point and no thousands separator"
        else:
            return float(cell.replace(",", ".").replace("\u2212", "-"))
        raise InputError(f"line {row.line}: sensor {name!r}: {columns.names[column]} {cause}")

    return [
        tuple([coordinate(row, name, column) for column in columns.position])
        for row, name in zip(table.rows, ids, strict=True)
    ]


def _doubt_about_commas(table: Table, columns: Columns) -> str | None:
    """Say why a comma in this table's numbers cannot be taken for a decimal mark, if so."""
    cells = [row.cells[column] for row in table.rows for column in columns.position]
    if any("." in cell for cell in cells):
        return "but other numbers have a decimal point"
    with_comma = (cell for cell in cells if "," in cell)
    if table.delimiter != ";" and all(map(_MAYBE_THOUSANDS.fullmatch, with_comma)):
        return "where the comma may mark decimals or thousands"
    return None


def _resemble_degrees(positions: list[tuple[float, ...]]) -> bool:
    """Whether the points are a tight, finely given cluster within the globe's range, off zero."""
    xs, ys, *_ = zip(*positions, strict=True)
    smaller, larger = sorted(max(map(abs, values)) for values in (xs, ys))
    if smaller > 90 or larger > 360:
        return False
    spread = max(max(xs) - min(xs), max(ys) - min(ys))
    fine = any(round(value, 2) != value for value in xs + ys)
    return fine and spread < min(10, larger / 4)


def _notices(table: Table, columns: Columns) -> Iterator[str]:
    """Own up to every guess, and to everything that was left unread."""
    if table.header is None:
        yield f"no header, so the columns are read as {', '.join(columns.names)}, in metres"
    elif table.title:
        yield f"ignored the text above the header on line {table.header.line}"
    if columns.unused:
        yield f"ignored the columns {', '.join(map(repr, columns.unused))}"
