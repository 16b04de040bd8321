"""Splits the text of a table into a header and rows of cells."""

import csv
import re
from collections.abc import Iterator
from itertools import islice, pairwise
from typing import NamedTuple

from mer_planner.formats.readers.columns import is_header
from mer_planner.model import InputError

NUMBER = re.compile(r"[-+\u2212]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)([eE][-+]?[0-9]+)?")

# The first wins a tie. A comma comes late, because beside the others it is a decimal mark.
_DELIMITERS = "\t;|, "
_ROWS_TO_SEARCH = 100


class Row(NamedTuple):
    """The trimmed cells that begin on a line of the file."""

    line: int
    cells: list[str]

    @property
    def numbers(self) -> int:
        """How many of the cells are numbers."""
        return sum(bool(NUMBER.fullmatch(cell)) for cell in self.cells)

    @property
    def is_comment(self) -> bool:
        """Whether it begins with # and cannot be a sensor."""
        return self.cells[0].startswith("#") and self.numbers < 2


class Table(NamedTuple):
    """The rows above the header, the header if there is one, and at least one row of data."""

    title: list[Row]
    header: Row | None
    rows: list[Row]
    delimiter: str


def split_table(text: str) -> Table:
    """Split at the delimiter that reveals a header or, failing that, the most rows of numbers."""
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):  # Excel's hint
        lines[0] = ""

    def fit(delimiter: str) -> tuple[bool, int]:
        sample = list(islice(_rows(lines, delimiter, strict=False), _ROWS_TO_SEARCH))
        return _find_header(sample) is not None, sum(row.numbers >= 2 for row in sample)

    delimiter = declared[1] if declared else max(_DELIMITERS, key=fit)
    rows = list(_rows(lines, delimiter))
    header = _find_header(rows[:_ROWS_TO_SEARCH])
    header_line = header.line if header else 0
    title = [row for row in rows if row.line < header_line and not row.is_comment]
    data = [row for row in rows if row.line > header_line and not row.is_comment]
    if not data:
        raise InputError("there are no sensors: the table has no rows")
    if header is None and (data[0].numbers == 0 or len(data[0].cells) < 2):
        raise InputError(
            f"line {data[0].line}: {lines[data[0].line - 1].strip()[:60]!r} is neither a row of "
            "id, x, y nor a header that names the columns x and y (in metres)"
        )
    hashed = [row.line for row in data if row.cells[0].startswith("#")]
    if 0 < len(hashed) < len(data):
        raise InputError(f"line {hashed[0]} may be a comment or a sensor; delete the line or its #")
    if hashed:  # the ids begin with #, so a faulty row must not pass for a comment
        width = len(data[0].cells)
        data = [
            row
            for row in rows
            if row.line > header_line and (not row.is_comment or len(row.cells) == width)
        ]
    return Table(title, header, data, delimiter)


def _rows(lines: list[str], delimiter: str, *, strict: bool = True) -> Iterator[Row]:
    """Split lines into cells, leaving out blank rows."""
    if delimiter == " ":
        source = (" ".join(line.split()) + "\n" for line in lines)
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
            raise InputError(f"line {line}: a cell is badly quoted or too long: {error}") from None


def _find_header(rows: list[Row]) -> Row | None:
    """Find the last row that names the coordinates before the data begins."""
    header = None
    for row, following in pairwise(rows + rows[-1:]):
        width = len(following.cells)
        # A title may hold numbers too, but is not as wide as the row below it.
        if row.numbers >= 2 and (header or len(row.cells) == width):
            break
        # numpy and gnuplot write the header as a comment.
        cells = row.cells[1:] if row.cells[0] == "#" and len(row.cells) > width else row.cells
        if is_header(cells) and (len(cells) == width or not row.is_comment):
            header = Row(row.line, cells)
    return header
