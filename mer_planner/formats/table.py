"""Plain tables of id, x, y and perhaps z, as spreadsheets and scripts write them."""

import csv
import logging
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from mer_planner.formats.columns import NO_DEGREES, Columns, is_header
from mer_planner.formats.text import read_text
from mer_planner.model import Ball, InputError, Scenario, Sensor

logger = logging.getLogger(__name__)

# A comma comes after the others, because beside them it is a decimal mark.
_DELIMITERS = "\t;|, "
_ROWS_TO_SEARCH = 100
_NUMBER = re.compile(r"[-+\u2212]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)([eE][-+]?[0-9]+)?")
_MAYBE_THOUSANDS = re.compile(r"[-+\u2212]?[1-9][0-9]{0,2},[0-9]{3}")
_ADD_HEADER = "add a header line such as id,x,y or id,x,y,z"


class Row(NamedTuple):
    line: int
    cells: list[str]


class Table(NamedTuple):
    title: list[Row]
    header: Row | None
    rows: list[Row]
    delimiter: str


def scenario_from_table(path: Path, ball: Ball | None) -> Scenario:
    """Read a sensor from each row, and give each of them `ball`."""
    table = _split(read_text(path))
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


def _split(text: str) -> Table:
    """Find the delimiter under which the table has a header or, failing that, begins with data."""
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):  # Excel's hint
        lines[0] = ""
    delimiters = declared[1] if declared else _DELIMITERS
    samples = {d: list(islice(_rows(lines, d, strict=False), _ROWS_TO_SEARCH)) for d in delimiters}
    for delimiter, sample in samples.items():
        for index, row in enumerate(sample):
            if _holds_data(row) and not _is_comment(row) and _is_full(row, sample[-1]):
                break
            if is_header(row.cells) and not _holds_data(row):
                rows = list(_rows(lines, delimiter))
                return Table(rows[:index], row, _sensor_rows(rows[index + 1 :]), delimiter)
    for delimiter, sample in samples.items():
        first = next((row for row in sample if not _is_comment(row)), None)
        if first and _holds_data(first):
            return Table([], None, _sensor_rows(list(_rows(lines, delimiter))), delimiter)
    number, line = next(((n, s) for n, s in enumerate(lines, 1) if s.strip()), (1, ""))
    raise InputError(
        f"line {number}: {line.strip()[:60]!r} is neither a row of id, x, y "
        "nor a header that names the columns x and y (in metres)"
    )


def _rows(lines: list[str], delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    """Split lines into trimmed cells, leaving out blank rows."""
    if delimiter == " ":
        source = (" ".join(line.split()) for line in lines)
    else:
        source = (line.rstrip(" ") + "\n" for line in lines)
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            if any(trimmed := [cell.strip() for cell in cells]):
                yield Row(line, trimmed)
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise InputError(f"line {line}: a quoted cell is malformed: {error}") from None


def _holds_data(row: Row) -> bool:
    return sum(bool(_NUMBER.fullmatch(cell)) for cell in row.cells) >= 2


def _is_full(row: Row, last: Row) -> bool:
    """Tell a row of data from a title that happens to hold two numbers."""
    return len(row.cells) == len(last.cells)


def _is_comment(row: Row) -> bool:
    return row.cells[0].startswith("#") and not _holds_data(row)


def _sensor_rows(rows: list[Row]) -> list[Row]:
    rows = [row for row in rows if not _is_comment(row)]
    if not rows:
        raise InputError("there are no sensors: the table has no rows")
    hashed = [row for row in rows if row.cells[0].startswith("#")]
    if 0 < len(hashed) < len(rows):
        raise InputError(
            f"line {hashed[0].line} may be a comment or a sensor; delete the line or its #"
        )
    return rows


def _guess_columns(rows: list[Row]) -> Columns:
    width = max(index for index, cell in enumerate(rows[0].cells, 1) if cell)
    if width > 4:
        raise InputError(f"it has {width} columns and no header; {_ADD_HEADER}")
    if width == 2:
        return Columns.named(["x", "y"])
    for line, (first, *_) in rows:
        if _NUMBER.fullmatch(first) and ("." in first or "," in first):
            raise InputError(f"line {line}: {first} may be an id or a coordinate; {_ADD_HEADER}")
    return Columns.named(["id", "x", "y", "z"][:width])


def _ids(rows: list[Row], columns: Columns) -> list[str]:
    """Name each row, having made sure that its cells line up with the columns."""
    width = max(index for index, name in enumerate(columns.names, 1) if name)
    line_by_id: dict[str, int] = {}
    for place, (line, cells) in enumerate(rows, 1):
        if len(cells) < width or any(cells[width:]):
            raise InputError(
                f"line {line} has {len(cells)} cells ({' | '.join(cells)[:60]!r}), "
                f"but the columns are {', '.join(columns.names[:width])}"
            )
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
        if not _NUMBER.fullmatch(cell):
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
    elif any(not _is_comment(row) for row in table.title):
        yield f"ignored the text above the header on line {table.header.line}"
    if columns.unused:
        yield f"ignored the columns {', '.join(map(repr, columns.unused))}"
