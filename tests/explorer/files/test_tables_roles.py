"""Guessing roles, and making signals and regression problems."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from explorer.files import limits
from explorer.files.tables import (
    RegressionRoles,
    SignalRoles,
    empty_bins,
    guess_regression,
    guess_signal,
    read_table,
    to_predictors,
    to_signal,
)


def read(text):
    return read_table(text.encode(), "table.csv")


def table_of(**columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return read("\n".join(",".join(map(str, row)) for row in rows))


def signal_of(text):
    table = read(text)
    return to_signal(table, guess_signal(table))


def test_a_cnvkit_file():
    table = read(
        "chromosome\tstart\tend\tgene\tlog2\tdepth\tweight\n"
        "chrX\t5\t9\tA,B\t0.4\t1.5\t0.9\nchr10\t7\t9\t-\t-25\t0\t0.8\n"
        "chr2\t30\t40\tC\t0.2\t1.1\t0\nchr2\t10\t20\tC\t0.1\t1.2\t0.5\n"
    )
    roles = guess_signal(table)
    assert roles == SignalRoles("log2", "start", "chromosome", "weight", "end", label="gene")
    signal = to_signal(table, roles)
    assert signal.chain_names == ("chr2", "chr10", "chrX")
    assert_array_equal(signal.breaks, [2, 3])
    assert_array_equal([signal.positions, signal.ends], [[10, 30, 7, 5], [20, 40, 9, 9]])
    assert_array_equal([signal.y, signal.weights], [[0.1, np.nan, -25, 0.4], [0.5, 1, 0.8, 0.9]])
    assert (np.diff(signal.x) > 0).all()
    assert "1 value with a zero or missing weight" in " ".join(signal.notes)
    assert empty_bins(table, roles) == 1
    assert_array_equal(to_signal(table, replace(roles, drop_empty_bins=True)).y, [0.1, np.nan, np.nan, 0.4])
    assert table.column("log2").n_missing == 0


def test_a_bedgraph():
    signal = signal_of('# c\ntrack type=bedGraph name="a, b"\nchr1 0 10 -1.5\nchr1 10 20 2\n')
    assert_array_equal([signal.positions, signal.ends, signal.y], [[0, 10], [10, 20], [-1.5, 2]])


@pytest.mark.parametrize(
    "order", ["1 2 3 10 X Y MT GL000192.1", "1 2 3 X", "chrI chrII chrV chrIX chrX chrM"]
)
def test_chromosomes_sort_naturally(order):
    names = order.split()
    signal = signal_of("chrom,pos,v\n" + "".join(f"{name},1,0.5\n" for name in sorted(names, reverse=True)))
    assert list(signal.chain_names) == names


def test_newest_first_equals_oldest_first_with_ties():
    rows = ["2020-01-01,1", "2020-01-02,2", "2020-01-02,3", "2020-01-03,4"]
    for step in (1, -1):
        assert_array_equal(signal_of("\n".join(["d,v", *rows[::step]])).y, [1, 2, 3, 4])


def test_rows_without_a_place_are_counted():
    signal = signal_of("Title\nchr,pos,v\n1,1,5\n1,,6\n,3,7\n1,4,\n")
    assert_array_equal(signal.y, [5, np.nan])
    assert [note.split()[1] for note in signal.notes] == ["1", "1", "1"]


def test_signal_guesses():
    assert_array_equal(signal_of("4\n5\n6\n").x, [1, 2, 3])
    assert guess_signal(read("index,response\n1,5\n2,4\n")) == SignalRoles("response", "index")
    assert guess_signal(read("day,weight\n1,70.5\n2,71\n")) == SignalRoles("weight", "day")
    assert guess_signal(read("t,a,b\n1,2,3\n2,1,0\n"), value="B ") == SignalRoles("b", "t")
    cold = read("day,celsius\n1,-25\n2,-1\n3,0\n")
    assert empty_bins(cold, guess_signal(cold)) == 0


@pytest.mark.parametrize(
    ("roles", "cause"),
    [
        (SignalRoles("s"), "holds text"),
        (SignalRoles("none"), "no values"),
        (SignalRoles("v", "s"), "position must be numbers"),
        (SignalRoles("v", weight="w"), "-1 in row 2"),
        (SignalRoles("v", "v", end="w"), "before the position"),
    ],
)
def test_impossible_signals(roles, cause):
    with pytest.raises(ValueError, match=cause):
        to_signal(read("s,v,w,none\na,1,1,\nb,2,-1,\n"), roles)


def test_regression_guess_leaves_out_what_would_mislead():
    rng = np.random.default_rng(0)
    weight = rng.integers(1500, 4000, 60)
    table = table_of(
        id=range(60),
        name=[f"n{i}" for i in range(60)],
        low=(weight < 2500).astype(int),
        age=rng.integers(15, 40, 60),
        race=rng.choice(["white", "black", "other"], 60),
        bwt=weight,
        train=rng.choice(["TRUE", "FALSE"], 60),
    )
    roles = guess_regression(table)
    assert roles == RegressionRoles("bwt", ("age", "race"))
    problem = to_predictors(table, roles)
    assert problem.groups == ("age", "race", "race")
    assert_array_equal(problem.X[:, 2], table.column("race").values == "white")
    assert all(f"“{name}”" in " ".join(problem.notes) for name in ("id", "name", "low", "train"))
    assert guess_regression(table, "AGE").predictors == ("low", "race", "bwt")


def test_factors_groups_and_missing_rows():
    table = read("y,dose,a,b,s\n1,10,1,4,Yes\n2,2,2,3,no\n3,5,,2,no\n4,2,4,1,yes\n,2,5,0,no\n")
    problem = to_predictors(table, RegressionRoles("y", ("dose", "a", "b", "s"), ("dose",), (("a", "b"),)))
    assert problem.names == ("dose: 10", "a", "b", "s: Yes")
    assert problem.groups == ("dose", "a + b", "a + b", "s")
    assert_array_equal(np.c_[problem.y, problem.X], [[1, 1, 1, 4, 1], [2, 0, 2, 3, 0], [4, 0, 4, 1, 1]])
    assert "Dropped 2 rows of 5" in problem.notes[0]


@pytest.mark.parametrize(("stem", "first", "ordered"), [("nm", 900, True), ("", 900, True), ("x", 1, False)])
def test_a_spectrum_has_positions(stem, first, ordered):
    rng = np.random.default_rng(1)
    table = table_of(octane=rng.random(9), **{f"{stem}{first + j}": rng.random(9) for j in range(12)})
    problem = to_predictors(table, guess_regression(table))
    assert problem.response == "octane"
    assert_array_equal(problem.positions, first + np.arange(12) if ordered else None)


@pytest.mark.parametrize(
    ("roles", "cause"),
    [
        (RegressionRoles("y", ()), "at least one predictor"),
        (RegressionRoles("y", ("Y",)), "both"),
        (RegressionRoles("s", ("y",)), "holds text"),
        (RegressionRoles("y", ("gap",)), "missing in “gap”"),
        (RegressionRoles("y", ("s",), groups=(("gap",),)), "not a predictor"),
        (RegressionRoles("y", ("s",)), "limit of 10 cells. “s” has 4 levels"),
    ],
)
def test_impossible_regressions(roles, cause, monkeypatch):
    table = read("y,s,gap\n1,a,1\n2,b,\n3,c,\n4,d,\n")
    monkeypatch.setattr(limits, "MOST_CELLS", 10)
    with pytest.raises(ValueError, match=cause):
        to_predictors(table, roles)


def test_an_empty_column_is_named_when_only_the_positions_are_left_to_fit():
    table = read("year,flow\n1871,\n1872,\n1873,\n")
    with pytest.raises(ValueError, match=r"Found no values in “flow”\. “year” looks like a clock"):
        guess_signal(table)
    assert "Found no values in “flow”." in to_signal(table, guess_signal(table, "year")).notes
