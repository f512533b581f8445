"""Seeded tables, written in many dialects, must read back as the same values."""

import csv
import gzip
import io
from datetime import datetime, timedelta

import numpy as np
import openpyxl
import pytest

from explorer.files.tables import guess_signal, read_table, to_signal

DATES = [
    *("%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d-%b-%Y", "%d %B %Y"),
    *("%b %d, %Y", "%A, %B %d, %Y", "%Y%m%d", "%Y-%m-%dT%H:%M:%SZ", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M:%S %p"),
]
MARKS = [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " "), (",", "\u202f")]
NAMES = ["date", "Größe", "site"]


def pick(rng, choices):
    return choices[rng.integers(len(choices))]


def invent(rng, timed):
    n = int(rng.integers(15, 60))
    start = datetime(int(rng.integers(1975, 2030)), int(rng.integers(1, 13)), 13)
    stamps = [start + timedelta(days=3 * i, minutes=int(rng.integers(1440)) * timed) for i in range(n)]
    y = (rng.standard_normal(n) * 10.0 ** rng.integers(0, 7)).round(2)
    y[rng.choice(n, 3)] = np.nan
    return stamps, y, [pick(rng, ["north", "Süd; west", 'the "old", mill']) for _ in range(n)]


def check(table, stamps, y):
    signal = to_signal(table, guess_signal(table))
    np.testing.assert_array_equal(signal.y, y)
    np.testing.assert_array_equal(signal.x, np.array(stamps, "M8[ms]").astype(float))
    assert signal.dates


@pytest.mark.parametrize("seed", range(150))
def test_text_dialects(seed):
    rng = np.random.default_rng(seed)
    spelling, (mark, group) = pick(rng, DATES), pick(rng, MARKS)
    stamps, y, sites = invent(rng, "%M" in spelling)
    missing = pick(rng, ["", "NA", "NaN", "n/a", "#N/A", "null", "-", "."])
    numbers = [missing if np.isnan(v) else f"{v:,.2f}".translate({44: group, 46: mark}) for v in y]
    pad, width, header = pick(rng, ["", "", " "]), pick(rng, [2, 3]), rng.random() < 0.8
    rows = [
        [t.strftime(spelling), pad + v + pad, s][:width]
        for t, v, s in zip(stamps, numbers, sites, strict=True)
    ]
    rows = rows[:: pick(rng, [1, -1])]
    for filler in pick(rng, [[], [[]], [[""] * width, ["# checked"]]]):
        rows.insert(rng.integers(1, len(rows)), filler)
    titles = pick(
        rng, [[], [["Gauge report"], []], [["Survey of 2020, final", *[""] * (width - 1)]], [["# v2"]]]
    )
    names = [[pad + pick(rng, [str, str.title])(name) for name in NAMES[:width]]] * header
    footer = pick(rng, [[], [], [["Total", "12", ""][:width]], [[], ["Source: the county"]]])
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=pick(rng, ",;\t|"),
        lineterminator=pick(rng, ["\n", "\r\n", "\r"]),
        quoting=pick(rng, [csv.QUOTE_MINIMAL, csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ).writerows(titles + names + rows + footer)
    encodings = ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", *["cp1252"] * (group != "\u202f")]
    data = text.getvalue().encode(pick(rng, encodings))
    table = read_table(gzip.compress(data) if rng.random() < 0.2 else data, "pasted text")
    check(table, stamps, y)
    if header and width == 3:
        assert sorted(table.column("SITE").values) == sorted(sites)
        assert table.column(" größe").n_missing == np.isnan(y).sum()
    assert sum("Skipped" in note for note in table.notes) >= bool(titles) + bool(footer)


@pytest.mark.parametrize("seed", range(40))
def test_bare_numbers_come_back_to_the_last_bit(seed):
    rng = np.random.default_rng(seed)
    values = rng.standard_normal((rng.integers(2, 400), rng.integers(1, 5))) * 10.0 ** rng.integers(-20, 20)
    text, header = io.BytesIO(), pick(rng, [False, True])
    delimiter, names = pick(rng, [" ", "   ", "\t", ",", ", ", ";"]), list("abcd"[: values.shape[1]])
    np.savetxt(
        text,
        values,
        pick(rng, ["%.17g", "%.18e", "%26.17E"]),
        delimiter,
        header=delimiter.join(names) * header,
    )
    table = read_table(text.getvalue(), "values.txt")
    np.testing.assert_array_equal(np.column_stack([c.values for c in table.columns]), values)
    assert ([c.name for c in table.columns] == names) == header


@pytest.mark.parametrize("seed", range(6))
def test_workbooks(seed):
    rng = np.random.default_rng(seed)
    stamps, y, sites = invent(rng, seed % 2)
    y = (y / 10).round(3)
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Read me first"])
    sheet, margin = book.create_sheet("Data"), [None] * (seed % 3)
    for row in [
        ["Gauge report"],
        [],
        NAMES,
        *zip(stamps, np.where(np.isnan(y), None, y), sites, strict=True),
    ]:
        sheet.append([*margin, *row])
    book.save(file)
    table = read_table(file.getvalue(), "misnamed.csv")
    check(table, stamps, y)
    assert table.sheets == ("Sheet", "Data")
    assert [column.name for column in table.columns] == NAMES
