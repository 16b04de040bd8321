import io
import zipfile

import openpyxl
import pytest

from mer_planner.formats.files import load_scenario


@pytest.fixture
def load(tmp_path, caplog):
    """Load text or bytes as a file with the given extension."""
    caplog.set_level("INFO")

    def load(content, extension="csv", radius=30, **options):
        path = tmp_path / f"list.{extension}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_scenario(path, radius=radius, **options)

    return load


@pytest.fixture
def zipped():
    def zipped(members):
        data = io.BytesIO()
        with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return data.getvalue()

    return zipped


@pytest.fixture
def workbook():
    """Make a workbook from the rows of each sheet. `formats` styles cells of the last."""

    def workbook(formats=(), **sheets):
        book, data = openpyxl.Workbook(), io.BytesIO()
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        for cell, number_format in formats:
            sheet[cell].number_format = number_format
        book.save(data)
        return data.getvalue()

    return workbook
