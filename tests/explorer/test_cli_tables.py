"""`pathwise segment` and `pathwise regress` print the right numbers."""

import io
import re
import shlex
import sys
from pathlib import Path

import numpy as np
import pytest

import solvers
from explorer import cli

MANUAL = Path(__file__).parents[2] / "docs" / "command-line.md"
STEP = "year,flow\n2001,0\n2002,0\n2003,NA\n2004,4\n2005,4\n"
BINS = "chromosome\tstart\tend\tgene\tlog2\tdepth\tweight\n" + "".join(
    f"{name}\t{start}\t{start + 10}\tg\t{value}\t{int(value > -25)}\t{weight}\n"
    for name, start, value, weight in [
        ("chr10", 0, 1, 1),
        ("chr2", 0, 0, 0.75),
        ("chr2", 10, -25, 0.5),
        ("chr2", 20, 1, 0.25),
    ]
)
RNG = np.random.default_rng(0)
X = RNG.normal(size=(30, 3)) * [1, 2, 5]
Y = X @ [2, 1, 0] + RNG.normal(size=30)


def csv_of(header, *columns):
    return "\n".join([header, *(",".join(map(repr, row)) for row in np.column_stack(columns).tolist())])


TRIAL = csv_of("a,b,c,y", X, Y)


@pytest.fixture
def run(monkeypatch, capsys):
    """Pipes `text` into a command line, and returns the lines of its stdout, and its stderr."""

    def run(text, line, status=0):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(text.encode())))
        returned = cli.main(shlex.split(line))
        out, err = capsys.readouterr()
        assert returned == status, err
        return out.splitlines(), err

    return run


def values(lines):
    return [float(line.rpartition(",")[2]) for line in lines[1:]]


def settings(err):
    """The options that the last note gives to reproduce the fit."""
    return " ".join(re.findall(r"--\w+ [\d.e+-]+", err.splitlines()[-1]))


def test_the_manuals_examples(run, tmp_path, monkeypatch):
    manual = MANUAL.read_text("utf-8")
    monkeypatch.chdir(tmp_path)
    for text, name in re.findall(r"\$ printf '(.*)' > (.*)", manual):
        Path(name).write_text(text.replace(r"\n", "\n"), "utf-8")
    examples = re.findall(r"\$ printf '(.*)' \| pathwise (.*)\n([^`]*)", manual)
    assert len(examples) == 4
    for text, line, expected in examples:
        assert run(text.replace(r"\n", "\n"), line)[0] == expected.splitlines()


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--lam2 1 --refit", ["2001,2002,2,0", "2004,2005,2,4"]),
        ("--lam2 1 --lam1 1 --column FLOW", ["2001,2002,2,0", "2004,2005,2,2.5"]),
        ("--segments 1", ["2001,2005,4,2"]),
        ("--lam2 1 --position none", ["1,2,2,0.5", "4,5,2,3.5"]),
    ],
)
def test_segment_options(run, options, expected):
    assert run(STEP, f"segment - {options}")[0] == ["start,end,count,value", *expected]


def test_noise_has_no_change_and_a_step_is_found_at_any_scale(run):
    noise = np.random.default_rng(1).normal(size=200)
    for option in "", "--method bic":
        out, err = run(csv_of("y", noise), f"segment - {option}")
        assert len(out) == 2
        assert "no change found" in err
    for scale in (1, 1000):
        text = csv_of("y", scale * (noise + 20 * (np.arange(200) >= 120)))
        out, err = run(text, "segment - --method bic")
        assert any(line.startswith("121,") for line in out)
        assert len(out) <= 5
        assert "no change found" not in err
        assert run(text, f"segment - {settings(err)}")[0] == out


def test_missing_values_are_counted(run):
    assert "5 rows (1 without a value): column “flow”, position “year”" in run(STEP, "segment - --lam2 1")[1]


def test_lam1_warns_only_off_centre(run):
    assert "far from 0" in run("y\n100\n101\n103\n", "segment - --lam1 1 --lam2 1")[1]
    assert "far from 0" not in run("y\n100\n101\n103\n", "segment - --lam2 1")[1]
    assert "far from 0" not in run("y\n-1\n0\n3\n", "segment - --lam1 1 --lam2 1")[1]


def test_a_genome_with_weights_and_an_empty_bin(run, tmp_path):
    assert "--drop-empty-bins" in run(BINS, "segment - --lam2 9")[1]
    assert "at least 2" in run(BINS, "segment - --segments 1", status=2)[1]
    line = "segment - --lam2 9 --drop-empty-bins"
    assert run(BINS, line)[0][1:] == ["chr2,0,30,2,0.25", "chr10,0,10,1,1"]
    assert run(BINS, f"{line} --weight none --format bed")[0] == ["chr2\t0\t30\t0.5", "chr10\t0\t10\t1"]
    assert run(BINS, f"{line} --sample T --unit kb -o '{tmp_path / 'out.seg'}'")[0] == []
    assert (tmp_path / "out.seg").read_text().splitlines()[1] == "T\tchr2\t1\t30000\t2\t0.25"


def test_an_ambiguous_file_names_the_flag_that_settles_it(run):
    text = "date,y\n01/02/2020,1\n03/04/2020,2\n"
    err = run(text, "segment - --lam2 9", status=2)[1]
    assert err.count("\n") == 1
    assert "--date-order dmy" in err
    assert run(text, "segment - --lam2 9 --date-order dmy")[0][1] == "2020-02-01,2020-04-03,2,1.5"
    assert run(text, "segment - --lam2 9 --date-order mdy")[0][1] == "2020-01-02,2020-03-04,2,1.5"


@pytest.mark.parametrize(
    ("options", "penalty"),
    [
        ("", solvers.Lasso()),
        ("--no-standardize", solvers.Lasso()),
        ("--penalty ElasticNet --lam2 0.3", solvers.ElasticNet(0.3)),
        ("--penalty non-negative-garrote", solvers.Garotte()),
        ("--penalty group-lasso", solvers.GroupLasso([0, 1, 2])),
        ("--penalty berhu --delta 2", solvers.Berhu(2)),
        ("--penalty lad_lasso", solvers.LADLasso()),
        ("--penalty 'fused lasso' --lam2 0.3", None),
    ],
)
def test_regress_fits_each_penalty(run, options, penalty):
    standardize = "standardize" not in options
    if penalty is None:
        fit = solvers.fused_regression(X, Y, 1.5, 0.3, standardize=True)
    else:
        fit = solvers.regression_path(X, Y, penalty, standardize=standardize).at(1.5)
    out, _ = run(TRIAL, f"regress - --response Y --lam 1.5 {options}")
    assert [line.split(",")[0] for line in out] == ["term", "(intercept)", "a", "b", "c"]
    assert values(out) == pytest.approx([fit.intercept, *fit.beta], abs=1e-5)


def test_lam_is_cross_validated(run):
    _, err = run(TRIAL, "regress - --response y")
    assert "10-fold cross-validation chose --lam" in err
    assert float(settings(err).split()[1]) == pytest.approx(
        solvers.cross_validate(X, Y, solvers.Lasso()).lam_min
    )


@pytest.mark.parametrize("options", ["--penalty enet", "--penalty berhu", "--penalty fused --lam 0.1"])
def test_a_second_parameter_is_chosen_and_reported(run, options):
    line = f"regress - --response y {options}"
    out, err = run(TRIAL, line)
    assert values(out)[1:] == pytest.approx([2, 1, 0], abs=0.4)
    again, err = run(TRIAL, f"{line} {settings(err)}")
    assert again == out
    assert "cross-validation" not in err


def test_lam_is_asked_for_only_if_that_would_help(run):
    line = "regress - --response y --penalty garotte --predictors a,b,c"
    assert "give --lam" in run(csv_of("a,b,c,y", X[:4], Y[:4]), line, status=2)[1]
    assert "--lam" not in run(csv_of("a,b,c,y", X[:3], Y[:3]), line, status=2)[1]


def test_predictors_and_factors_are_as_named(run):
    text = 'site,"dose, mg",other,y\n1,0,5,1\n2,0,3,4\n3,0,8,2\n1,1,1,3\n2,1,9,6\n3,1,2,4\n'
    for options in ("--predictors 'dose, mg' --factors SITE", "--exclude other,site --factors site"):
        out, _ = run(text, f"regress - --response y --lam 0 {options}")
        expected = [1, 2, 3, 1] if "predictors" in options else [7 / 3, 2]
        assert values(out) == pytest.approx(expected)
