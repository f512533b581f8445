"""Each kind of workbook, formulas' results, and sheets too large to read."""

import io
import sys
import zipfile
from datetime import datetime, timedelta

import openpyxl
import pytest
import xlwt

from explorer.files import limits
from explorer.files.tables import read_table

HOURS = (0, 12, 24, 37)
ELAPSED = [["0:00:00", "1.234"], ["12:00:00", "1.234"], ["24:00:00", "1.234"], ["37:00:00", "1.234"]]


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return file.getvalue()


def xlsx(rows, edits=None, first_format=None):
    """A workbook, with each key of `edits` replaced by its value in the XML."""
    book = openpyxl.Workbook()
    for i, row in enumerate(rows, 1):
        book.active.append(row)
        if first_format:
            book.active.cell(i, 1).number_format = first_format
    book.save(file := io.BytesIO())
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for old, new in (edits or {}).items():
        assert any(old in part for part in parts.values())
        parts = {name: part.replace(old, new) for name, part in parts.items()}
    return zipped(parts)


def xls():
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for i, hours in enumerate(HOURS):
        sheet.write(i, 0, hours / 24, xlwt.easyxf(num_format_str="[h]:mm:ss"))
        sheet.write(i, 1, 1.234)
    book.save(file := io.BytesIO())
    return file.getvalue()


def ods(repeats=1):
    rows = "".join(
        f'<table:table-row table:number-rows-repeated="{repeats}">'
        f'<table:table-cell office:value-type="time" office:time-value="PT{hours:02}H00M00S"/>'
        '<table:table-cell office:value-type="float" office:value="1.234"/></table:table-row>'
        for hours in HOURS
    )
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f'<office:spreadsheet><table:table table:name="Data">{rows}</table:table>'
            "</office:spreadsheet>",
        }
    )


@pytest.mark.parametrize(
    ("kind", "make"),
    [
        ("xlsx", lambda: xlsx([[timedelta(hours=hours), 1.234] for hours in HOURS])),
        ("xlsx", lambda: xlsx([[hours / 24, 1.234] for hours in HOURS], first_format="h:mm")),
        ("xls", xls),
        ("ODS", ods),
    ],
)
def test_each_kind_with_times_past_24_hours(kind, make):
    table = read_table(make(), "book")
    assert table.preview() == ELAPSED
    assert table.description.startswith(f"{kind}, sheet")


def test_strict_xlsx():
    old, new = "http://schemas.openxmlformats.org", "http://purl.oclc.org/ooxml"
    edits = {
        f"{old}/spreadsheetml/2006/main": f"{new}/spreadsheetml/main",
        f"{old}/officeDocument/2006/relationships": f"{new}/officeDocument/relationships",
    }
    book = xlsx([["t", "y"], [datetime(2024, 3, 15), 1], [datetime(2024, 3, 15, 8), 2.5]], edits)
    assert read_table(book, "book").preview() == [["2024-03-15", "1"], ["2024-03-15T08:00:00", "2.5"]]


def test_errors_and_empty_results_are_missing_values_in_their_place():
    edits = {'t="n"><v>99</v>': 't="str"><f>IF(TRUE,"",1)</f><v></v>'}
    table = read_table(xlsx([["y"], [1], [99], ["#DIV/0!"], [4], [99], [99]], edits), "book")
    assert (table.preview(), table.notes) == ([["1"], [""], [""], ["4"]], ())


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux limits the reader's memory.")
def test_a_far_cell_is_refused_without_harm():
    book = xlsx([[1, 2], [3, 4]], {'r="B2"': 'r="XFD1048576"'})
    with pytest.raises(ValueError, match=r"too large|than the limit"):
        read_table(book, "book")


def test_limits(monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 100)
    monkeypatch.setattr(limits, "MOST_BYTES", 50_000)
    with pytest.raises(ValueError, match="more rows"):
        read_table(ods(repeats=30), "book")
    with pytest.raises(ValueError, match="Unpacked"):
        read_table(xlsx([[1] * 50] * 50), "book")


@pytest.mark.parametrize("make", [lambda: xls()[:700], lambda: xlsx([[1]], {"</sheetData>": "<c"})])
def test_damage_is_named(make):
    with pytest.raises(ValueError, match="damaged"):
        read_table(make(), "book")
