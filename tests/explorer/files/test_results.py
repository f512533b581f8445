"""Exported tables hold the right numbers, in each format's own conventions, and no live text."""

import csv
import io
from dataclasses import replace

import numpy as np
import pytest

import solvers
from explorer.data import Predictors, Signal
from explorer.examples.signals import coriell
from explorer.files import cells, results

POSITIONS = np.array([100.0, 200, 300, 400, 500, 0])
GENOME = Signal(
    x=np.arange(6.0),
    y=np.array([0, 0, np.nan, 4, 4, -1]),
    breaks=np.array([5]),
    chain_names=("chr1", "chrX"),
    positions=POSITIONS,
)
BINS = replace(GENOME, ends=POSITIONS + 50)
BETA, GROUPS = np.array([0.5, 0.5, np.nan, 3.5, 3.5, -1]), np.array([0, 0, -1, 1, 1, 2])
FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", "\r=1", " =1", "-1+2", '"=1"', "a;=1", "a\n=1", "a,=1"]


def rows(data, delimiter=","):
    return list(csv.reader(io.StringIO(data.decode(), newline=""), delimiter=delimiter))


def lines(data):
    return data.decode().replace("\t", " ").splitlines()


def test_fit_has_a_row_for_every_point():
    assert lines(results.fit_csv(GENOME, BETA, GROUPS)) == [
        "chromosome,position,value,fit,group",
        *("chr1,100,0,0.5,0", "chr1,200,0,0.5,0", "chr1,300,,,", "chr1,400,4,3.5,1", "chr1,500,4,3.5,1"),
        "chrX,0,-1,-1,2",
    ]


@pytest.mark.parametrize(
    ("signal", "kind", "expected"),
    [
        (GENOME, "csv", ["chr1,100,200,2,0.5", "chr1,400,500,2,3.5", "chrX,0,0,1,-1"]),
        (BINS, "csv", ["chr1,100,250,2,0.5", "chr1,400,550,2,3.5", "chrX,0,50,1,-1"]),
        (GENOME, "seg", ["s chr1 100 200 2 0.5", "s chr1 400 500 2 3.5", "s chrX 1 1 1 -1"]),
        (BINS, "seg", ["s chr1 101 250 2 0.5", "s chr1 401 550 2 3.5", "s chrX 1 50 1 -1"]),
        (GENOME, "bed", ["chr1 99 200 0.5", "chr1 399 500 3.5", "chrX 0 1 -1"]),
        (BINS, "bed", ["chr1 100 250 0.5", "chr1 400 550 3.5", "chrX 0 50 -1"]),
    ],
)
def test_segments_follow_each_formats_coordinates(signal, kind, expected):
    header = {
        "csv": ["chromosome,start,end,count,value"],
        "seg": ["ID chrom loc.start loc.end num.mark seg.mean"],
        "bed": [],
    }
    assert lines(results.segments(signal, BETA, GROUPS, kind, "s")) == header[kind] + expected


def test_a_segment_spans_a_hole_and_is_spelled_in_dates():
    days = np.array(["2020-02-28", "2020-02-29", "2020-03-01T06:30"], "datetime64[ms]").astype(float)
    signal = Signal(days, np.array([1, np.nan, 1]), dates=True)
    written = results.segments(signal, signal.y, np.array([0, -1, 0]))
    assert lines(written) == ["start,end,count,value", "2020-02-28,2020-03-01T06:30:00,2,1"]


def test_megabases_become_bases():
    signal = coriell("Coriell.05296")
    groups = np.where(np.isnan(signal.y), -1, np.arange(signal.y.size))
    table = rows(results.segments(signal, signal.y, groups, "seg", unit=1e6), "\t")
    assert table[1] == ["sample", "1", "468000", "468000", "1", "0.008824"]
    with pytest.raises(ValueError, match=r"whole bases.*0\.468"):
        results.segments(signal, signal.y, groups, "seg")


@pytest.mark.parametrize(
    ("changes", "kind", "cause"),
    [
        ({"chain_names": ()}, "bed", "no chromosome"),
        ({"dates": True}, "seg", "dates"),
        ({"positions": POSITIONS - 200}, "bed", "-100"),
        ({"y": np.zeros(3)}, "csv", "beta must have shape"),
        ({}, "vcf", "kind must be"),
    ],
)
def test_what_cannot_be_written_is_refused(changes, kind, cause):
    with pytest.raises(ValueError, match=cause):
        results.segments(replace(GENOME, **changes), BETA, GROUPS, kind)


def test_events_are_the_whole_path():
    assert lines(results.events_csv(BINS, solvers.fusion_path(BINS.y, breaks=BINS.breaks))) == [
        "lam2,chromosome,start,end,after,left_count,right_count,value",
        *("0,chr1,100,250,100,1,1,0", "0,chr1,400,550,400,1,1,4", "4,chr1,100,550,200,2,2,2"),
    ]
    point = Signal(np.zeros(1), np.ones(1))
    assert len(lines(results.events_csv(point, solvers.fusion_path(point.y)))) == 1


def test_numbers_read_back_exactly(monkeypatch):
    monkeypatch.setattr(cells, "_CELLS_AT_ONCE", 28)
    rng = np.random.default_rng(0)
    values = rng.normal(size=(3, 100)) * 10.0 ** rng.integers(-300, 300, (3, 100))
    x, y, beta = values
    written = results.fit_csv(Signal(x, y), beta, np.arange(100))
    assert np.array_equal(np.array(rows(written)[1:], float).T, [*values, np.arange(100)])

    table = Predictors(np.zeros((1, 1)), np.zeros(1), ("β",))
    header, *body = rows(results.path_csv(table, x, y, beta[:, None]))
    assert header == ["lam", "(intercept)", "β"]
    assert np.array_equal(np.array(body, float).T, values)


def test_plain_names_and_negative_numbers_are_kept():
    names = ("a, b", 'say "x"', "-2.5", "race=white", "x-1")
    table = Predictors(np.zeros((1, 5)), np.zeros(1), names)
    assert rows(results.coefficients_csv(table, -1.5, np.full(5, -2e-9))) == [
        ["term", "coefficient"],
        ["(intercept)", "-1.5"],
        *([name, "-2e-09"] for name in names),
    ]


@pytest.mark.parametrize("text", FORMULAS)
def test_text_is_never_a_formula_and_keeps_the_layout(text):
    signal = Signal(np.array([1.0, 2]), np.array([1.0, 2]), chain_names=(text,))
    table, one, groups = Predictors(np.ones((1, 1)), np.ones(1), (text,)), np.ones(1), np.arange(2)
    for data, delimiter, shape in [
        (results.fit_csv(signal, signal.y, groups), ",", (3, 5)),
        (results.segments(signal, signal.y, groups), ",", (3, 5)),
        (results.segments(signal, signal.y, groups, "seg", text), "\t", (3, 6)),
        (results.segments(signal, signal.y, groups, "bed"), "\t", (2, 4)),
        (results.events_csv(signal, solvers.fusion_path(signal.y)), ",", (2, 8)),
        (results.coefficients_csv(table, 1, one), ",", (3, 2)),
        (results.path_csv(table, one, one, one[None]), ",", (2, 3)),
    ]:
        assert np.shape(rows(data, delimiter)) == shape
        if delimiter == "\t":
            assert len(data.split()) == np.prod(shape)
        for row in rows(data, delimiter) + rows(data, ";"):
            assert not [cell for cell in row if cell.lstrip(" ").startswith(tuple("=+-@\t\r"))]
