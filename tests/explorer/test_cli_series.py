"""Several series in a file, missing-value codes, and the questions that a weak guess asks."""

import csv
import io
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from explorer import cli
from explorer.files.errors import Ambiguous
from explorer.files.tables import (
    ReadOptions,
    SignalRoles,
    all_signals,
    guess_signal,
    read_table,
    series_names,
    suggested_page,
    to_signal,
)

NOISE = [0.1, -0.1, 0.0, 0.05, -0.05, 0.02, -0.02, 0.0]
STEP = [noise + 5 * (i >= 4) for i, noise in enumerate(NOISE)]
WIDE = "chrom,pos,A,B\n" + "".join(f"chr1,{10 * i + 10},{STEP[i]},{NOISE[i] + 2}\n" for i in range(8))
LONG = "site,day,flow\n" + "".join(f"south,{i},{STEP[i]}\nnorth,{i},{NOISE[i] + 20}\n" for i in range(8))
RUN = "time,pulse,pace\n" + "".join(f"{i},{100 + i * i % 7},{STEP[i]}\n" for i in range(8))
TRIAL = "age,dose,gain\n" + "".join(f"{30 + i * i % 7},{NOISE[i]},{STEP[i]}\n" for i in range(8))


def read(text, **options):
    return read_table(text.encode(), "table.csv", ReadOptions(**options))


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(text, line="", command="segment", status=0):
        Path("in.csv").write_text(text, encoding="utf-8")
        assert cli.main([command, "in.csv", *line.split()]) == status
        out, said = capsys.readouterr()
        return list(csv.reader(io.StringIO(out), delimiter="\t" if "\t" in out else ",")), said

    return run


def levels(rows):
    return [(row[0], round(float(row[-1]), 1)) for row in rows[1:]]


def test_a_column_for_each_sample(run):
    rows, said = run(WIDE, "--lam2 0.5")
    assert rows[0] == ["chromosome", "start", "end", "count", "value"] and len(rows) == 3
    assert "“B”" in said and "--all" in said
    every, _ = run(WIDE, "--lam2 0.5 --all")
    assert every[:3] == [["sample", *rows[0]], *(["A", *row] for row in rows[1:])]
    assert levels(every)[2:] == [("B", 2)]
    assert run(WIDE, "--lam2 0.5 --series b")[0][1] == every[3][1:]


def test_one_seg_holds_every_sample_and_reads_back(run):
    rows, _ = run(WIDE, "--all --format seg")
    assert [row[:4] for row in rows[1:]] == [
        ["A", "chr1", "10", "40"],
        ["A", "chr1", "50", "80"],
        ["B", "chr1", "10", "80"],
    ]
    again, _ = run("\n".join(map("\t".join, rows)), "--by ID --lam2 0 --format seg")
    assert [row[:2] + row[5:] for row in again] == [row[:2] + row[5:] for row in rows]


def test_bed_has_a_track_for_each_sample(run):
    rows, _ = run(WIDE, "--all --format bed")
    assert [row[0] for row in rows] == ['track name="A"', "chr1", "chr1", 'track name="B"', "chr1"]


@pytest.mark.parametrize("header", ["site,day,flow", "room,km,flow", "a,date,value"])
def test_a_long_table_is_never_interleaved(run, header):
    text = LONG.replace("site,day,flow", header)
    rows, said = run(text)
    assert levels(rows) == [("south", 0), ("south", 5), ("north", 20)]
    assert "2 series" in said and "north: 1 segment" in said
    assert run(text, "--by none --lam2 100")[0][1][-2] == "16"


@pytest.mark.parametrize("seed", range(8))
def test_every_row_goes_to_its_own_series(seed):
    rng = np.random.default_rng(seed)
    truth = rng.normal(size=(rng.integers(2, 6), 2, 9)).round(4)
    rows = [f"s{i},{'uv'[j]},{t},{truth[i, j, t]}" for i, j, t in np.ndindex(truth.shape)]
    table = read("\n".join(["site,kind,t,reading", *rng.permutation(rows)]))
    found = dict(all_signals(table, guess_signal(table)))
    assert len(found) == truth[..., 0].size
    for i, j in np.ndindex(truth.shape[:2]):
        assert_array_equal(found[f"s{i}, {'uv'[j]}"].y, truth[i, j])


def test_the_first_series_names_the_others_and_rows_without_an_id_are_kept():
    table, roles = read("site,y\nb,1\n,2\nc,\nb,3\n"), SignalRoles("y", by="site")
    assert series_names(table, roles) == ("b", "(no site)")
    first = to_signal(table, roles)
    assert_array_equal(first.y, [1, 3])
    assert "“(no site)”" in first.notes[-1] and "no values for “c”" in " ".join(first.notes)
    assert_array_equal(to_signal(table, replace(roles, series="(no site)")).y, [2])
    with pytest.raises(ValueError, match="no series “z”"):
        to_signal(table, replace(roles, series="z"))


def test_ids_that_share_no_position_get_a_word(run):
    text = "t,room,flow\n" + "".join(f"{i},{'ab'[i % 2]},{NOISE[i % 8] + i % 2}\n" for i in range(16))
    assert "--by room" in run(text)[1]
    assert levels(run(text, "--by room --lam2 9")[0]) == [("a", 0), ("b", 1)]


def test_a_genome_has_samples_even_at_different_positions(run):
    rows = "".join(f"{'AB'[i % 2]},1,{i + 1},{NOISE[i % 8] + i % 2}\n" for i in range(16))
    assert levels(run("sample,chr,pos,cn\n" + rows, "--lam2 9")[0]) == [("A", 0), ("B", 1)]


def test_numbers_that_may_be_ids_are_a_question(run):
    text = LONG.replace("south", "7").replace("north", "9")
    assert levels(run(text)[0])[-1] == ("9", 20)
    assert "--by plot" in run(text.replace("site", "plot"), status=2)[1]


@pytest.mark.parametrize(
    ("periods", "change"),
    [
        ([str(2000 + i) for i in range(8)], "2004"),
        ([f"{2000 + i} [YR{2000 + i}]" for i in range(8)], "2004"),
        ([f"{2000 + i // 4}Q{i % 4 + 1}" for i in range(8)], "2001-01-01"),
        ([f"2020-0{i + 1}" for i in range(8)], "2020-05-01"),
        ([f"1/{i + 20}/20" for i in range(8)], "2020-01-24"),
    ],
)
def test_periods_across_the_columns(run, periods, change):
    rows = [["Name", *periods, "Code"], ["=Aland", *STEP, "AL"], ["Bland", *np.add(NOISE, 50), "BL"]]
    found, _ = run("Source,Made up\n\n" + "".join(",".join(map(str, row)) + ",\n" for row in rows))
    assert levels(found) == [("'=Aland", 0), ("'=Aland", 5), ("Bland", 50)]
    assert found[2][1] == change


def test_any_rows_can_be_series(run):
    text = "who," + ",".join("abcdefgh") + "\nx," + ",".join(map(str, STEP)) + "\n"
    assert [row[:3] for row in run(text, "--across")[0][1:]] == [["x", "1", "4"], ["x", "5", "8"]]


def test_a_weak_guess_lists_the_columns(run):
    rows, said = run(RUN, status=2)
    assert not rows and "--column pulse  100, 101, 104" in said and "--column pace" in said
    with pytest.raises(Ambiguous) as raised:
        guess_signal(read(RUN))
    assert (raised.value.option, list(raised.value.choices.values())) == ("column", ["pulse", "pace"])
    assert {row[0] for row in run(RUN, "--all")[0]} == {"sample", "pulse", "pace"}


def test_a_command_with_its_own_penalty_keeps_its_column(run):
    rows, said = run(RUN, "--lam2 1")
    assert rows == run(RUN, "--lam2 1 --column pace")[0]
    assert "“pace” is a guess" in said and "“pulse”" in said


def test_a_counter_is_not_fitted_unasked(run):
    text = "date,ticket\n" + "".join(f"2024-01-{13 + i},{500 + i}\n" for i in range(12))
    assert "“ticket” looks like a clock or a counter" in run(text, status=2)[1]


@pytest.mark.parametrize(
    ("text", "page"),
    [
        (TRIAL, "regression"),
        ("id,x1,x2,y\n1,5,2,7\n2,3,9,1\n3,4,4,2\n", "regression"),
        ("source,target,weight\n1,2,0.5\n1,3,0.2\n2,3,0.1\n", "graph"),
        ("from,to\na,b\nb,c\n", "graph"),
        ("0 1\n0 2\n1 2\n2 3\n", "graph"),
        ("from,to,grade\n0,2,0.5\n2,4,0.2\n4,6,0.1\n", None),
        ("s1,s2,s3\n1.5,5,2\n0.5,3,9\n3,4,4\n", None),
        (RUN, None),
        (WIDE, None),
        (LONG, None),
    ],
)
def test_the_right_page(text, page):
    assert suggested_page(read(text)) == page


def test_segment_names_regress_for_a_regression(run):
    assert "pathwise regress" in run(TRIAL, status=2)[1]
    assert len(run(TRIAL, "--column gain")[0]) == 3


@pytest.mark.parametrize("code", ["-200", "-1", "9999", "-99.9"])
def test_a_code_is_pointed_out_and_can_be_declared(run, code):
    text = "t,co\n" + "".join(f"{i},{code if 8 <= i < 13 else 2 + NOISE[i % 8]}\n" for i in range(24))
    assert f"--na {code}" in run(text)[1]
    rows, said = run(text, f"--na {code}")
    assert [row[:3] for row in rows[1:]] == [["0", "23", "19"]] and "--na" not in said


@pytest.mark.parametrize("values", [[0, 0, 4, 4], [0, 0, 1, 2, 3, 5, 2, 0], [-1, -1, 0, 3, 2, 5, 1], STEP])
def test_ordinary_repeats_are_no_codes(values):
    assert not read("y\n" + "\n".join(map(str, values))).notes


def test_codes_may_be_words_and_leave_positions_alone():
    table = read(
        "start;y;kind\n0;BDL;a\n1;BDL;BDL\n2;bdl;b\n3;BDL;b\n4;0;b\n5;1,5;b\n6;-9,9;b\n", na="BDL;0 -9,9"
    )
    assert_array_equal(table.column("start").values, range(7))
    assert_array_equal(table.column("y").values, [*[np.nan] * 5, 1.5, np.nan])
    assert table.column("kind").n_missing == 1


def test_regress_takes_codes(run):
    text = "x,y\n0,1\n0,1\n1,5\n1,5\n-9,3\n1,-9\n"
    rows, _ = run(text, "--response y --lam 1 --na -9", "regress")
    assert [float(row[1]) for row in rows[1:]] == pytest.approx([1.5, 3])


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_an_old_code_page_gets_greek_spelled_out(monkeypatch, encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding, write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(sys, "stderr", stream)
    for command in ("segment", "regress", "denoise"):
        with pytest.raises(SystemExit):
            cli.main([command, "--help"])
    assert cli.main(["segment", "in.csv", "--method", "bic", "--lam2", "1"]) == 2
    said = stream.buffer.getvalue().decode(encoding)
    assert "least BIC" in said and "chooses lambda2" in said
    assert "?" not in said and "\\u" not in said
