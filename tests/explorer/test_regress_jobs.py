"""An analyst's whole job, on the command line and on the page: classes, weights, gaps and new rows."""

import io
import re

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import expit

import solvers
from explorer.cli import main
from explorer.files.tables import RegressionRoles, guess_regression, read_table, to_new_rows, to_predictors
from explorer.pages.regression.state import RegressionState
from explorer.runtime.dispatcher import Dispatcher

RNG = np.random.default_rng(0)
DOSE, AGE = RNG.normal(size=(2, 60)).round(2)
SICK = (RNG.random(60) < expit(2 * DOSE)).astype(int)
TRIAL = pd.DataFrame({"dose": DOSE, "age": AGE, "sick": np.array(["no", "yes"])[SICK]})
HEARTH = np.array([None, "fair", None, "good", "fair", None] * 10)
AREA = RNG.integers(50, 150, 60)
HOUSES = pd.DataFrame(
    {"area": AREA, "hearth": HEARTH, "price": (2 * AREA + 80 * pd.notna(HEARTH) + AGE).round(2)}
)


def text(frame):
    return frame if isinstance(frame, str) else frame.to_csv(index=False, na_rep="NA")


def parsed(frame):
    return read_table(text(frame).encode(), "t.csv")


@pytest.fixture
def regress(tmp_path, capsys):
    def run(frame, options, new=None, status=0):
        (tmp_path / "old.csv").write_text(text(frame))
        words = ["regress", str(tmp_path / "old.csv"), *options.split()]
        if new is not None:
            (tmp_path / "new.csv").write_text(text(new))
            words += ["--predict", str(tmp_path / "new.csv")]
        assert main(words) == status
        out, err = capsys.readouterr()
        return pd.read_csv(io.StringIO(out), index_col=0) if out else None, err

    return run


def reproducing(err):
    return re.search(r" at (--lam .*?):", err)[1]


@pytest.mark.parametrize("labels", [("no", "yes"), (0, 1), (1, 2), (-1, 1)])
def test_two_values_are_fitted_as_classes(regress, labels):
    frame = TRIAL.assign(sick=np.array(labels)[SICK])
    X = np.c_[np.ones(60), DOSE, AGE]
    likeliest = minimize(lambda b: np.sum(np.logaddexp(0, X @ b) - SICK * (X @ b)), np.zeros(3)).x
    out, err = regress(frame, "--response sick --lam 0 --loss logistic")
    np.testing.assert_allclose(out.coefficient, likeliest, atol=5e-3)
    assert f"log-odds of “{labels[1]}”" in err
    out, _ = regress(frame, "--response sick --lam 0 --loss logistic", new=frame)
    np.testing.assert_allclose(out.prediction, expit(X @ likeliest), atol=2e-3)
    np.testing.assert_allclose(out.residual, SICK - out.prediction)
    assert out["class"].tolist() == [labels[int(p > 0.5)] for p in out.prediction]


@pytest.mark.parametrize("penalty", ["lasso", "enet", "group", "fused --lam2 0.1"])
def test_a_chosen_logistic_fit_can_be_repeated(regress, penalty):
    out, err = regress(TRIAL, f"--response sick --penalty {penalty}")
    assert "mean deviance" in err
    assert out.coefficient["dose"] > 0.7
    assert regress(TRIAL, f"--response sick --penalty {penalty} {reproducing(err)}")[0].equals(out)


def test_a_given_lam_stays_least_squares_on_the_values_as_written(regress):
    out, err = regress(TRIAL.assign(sick=3 + 2 * SICK), "--response sick --lam 0")
    np.testing.assert_allclose(
        out.coefficient,
        np.linalg.lstsq(np.c_[np.ones(60), DOSE, AGE], 3 + 2 * SICK, rcond=None)[0],
        atol=1e-3,
    )
    assert "--loss logistic" in err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--response age --loss logistic", "needs two classes"),
        ("--response sick --loss logistic --penalty berhu", "not for berhu"),
        ("--response sick --weight age", "cannot be negative"),
        ("--response sick --weight age --predictors age", "both the weight"),
        ("--response sick --keep age --exclude age", "not a predictor"),
    ],
)
def test_what_cannot_be_fitted_is_named(regress, options, message):
    assert message in regress(TRIAL, options, status=2)[1]


def test_a_column_that_gives_the_classes_away_is_named(regress):
    assert "read off “dose” alone" in regress(TRIAL.assign(sick=DOSE > 0), "--response sick --lam 1")[1]
    assert "read off" not in regress(TRIAL, "--response sick --lam 1")[1]


@pytest.mark.parametrize("options", ["--loss squared", "--loss logistic", "--penalty fused --lam2 0.1"])
def test_a_weight_repeats_its_row(regress, options):
    times, options = np.arange(60) % 4, f"--response sick --lam 0.1 {options}"
    weighted, _ = regress(TRIAL.assign(n=times), f"{options} --weight n")
    np.testing.assert_allclose(weighted, regress(TRIAL.loc[TRIAL.index.repeat(times)], options)[0], atol=2e-3)


def test_a_kept_column_is_not_shrunk(regress):
    out, _ = regress(HOUSES, "--response price --lam 1e6 --keep area --missing fill")
    np.testing.assert_allclose(out.coefficient, [*np.polyfit(AREA, HOUSES.price, 1)[::-1], 0, 0], atol=1e-3)


def test_missing_categories_cost_no_rows_unless_lam_is_given(regress):
    out, err = regress(HOUSES, "--response price")
    assert "Read 60 rows" in err
    X = np.c_[np.ones(60), AREA, HEARTH == "fair", HEARTH == "good"]
    np.testing.assert_allclose(out.coefficient, np.linalg.lstsq(X, HOUSES.price, rcond=None)[0], atol=1)
    assert list(out.index[2:]) == ["hearth: fair", "hearth: good"]
    assert regress(HOUSES, f"--response price {reproducing(err)}")[0].equals(out)
    assert re.search(
        "Warning: Dropped 30 rows.*--missing fill", regress(HOUSES, "--response price --lam 1")[1]
    )


def test_missing_numbers_are_filled_within_each_fold(regress):
    dose = np.where(np.arange(60) % 5, DOSE, np.nan)
    frame = pd.DataFrame({"dose": dose, "y": DOSE + AGE})
    out, err = regress(frame, "--response y")
    chosen = solvers.cross_validate(dose[:, None], frame.y, solvers.Lasso(), impute=True)
    assert f"error of {chosen.errors.min():.4g}" in err
    new, err = regress(frame, "--response y", new="age,dose\n3,NA\n4,1\n")
    np.testing.assert_allclose(new.prediction, np.polyval(out.coefficient[::-1], [np.nanmean(dose), 1]))
    assert "In row 1, “dose” is missing and taken as" in err


def test_the_grid_goes_on_while_the_error_falls(regress):
    # At the default grid's end, a thousandth of λ_max, neither of the small effects has entered.
    frame = pd.DataFrame({"a": DOSE, "b": AGE, "c": DOSE * AGE, "y": 1e4 * DOSE + AGE + DOSE * AGE})
    out = regress(frame, "--response y --predictors a b c")[0]
    np.testing.assert_allclose(out.coefficient, [0, 1e4, 1, 1], atol=0.2)


def test_new_rows_are_matched_by_name_and_an_unseen_level_is_named(regress):
    new = "HEARTH,id,area\nGood,=a,100\nNA,b,100\nstove,c,100\n"
    out, err = regress(HOUSES, "--response price", new)
    np.testing.assert_allclose(out.prediction, [280, 200, np.nan], atol=1)
    assert out.label.tolist() == ["'=a", "b", "c"]
    assert "row 3: “hearth” is “stove”, and the fit has only seen “fair”, “good”" in err
    for new, message in ("area\n1\n", "lacks “hearth”"), ("area,hearth\nbig,good\n", "must be numbers"):
        assert message in regress(HOUSES, "--response price", new, status=2)[1]


def test_new_rows_match_levels_that_look_like_numbers_and_columns_without_names():
    roles = RegressionRoles("y", ("site",))
    fitted = to_predictors(parsed("site,y\n01,1\n02,2\nfar,3\nnear,4\nmid,6\n"), roles)
    assert to_new_rows(parsed("site\n02\n01\n"), fitted).X[:, 0].tolist() == [1, 0]
    fitted = to_predictors(parsed("1,5,7\n2,3,8\n4,1,1\n"), RegressionRoles("column 1", ("column 2",)))
    for new in "6\t9\n2\t3\n", "0,6,9\n0,2,3\n":
        assert to_new_rows(parsed(new), fitted).X.tolist() == [[6], [2]]
    with pytest.raises(ValueError, match="no header"):
        to_new_rows(parsed("6\n2\n"), fitted)


def test_a_yes_or_no_response_is_guessed_only_on_evidence():
    assert guess_regression(parsed(TRIAL)).response == "sick"
    assert guess_regression(parsed(TRIAL.assign(smoker=SICK[::-1]))).response == "age"
    assert (
        guess_regression(parsed(TRIAL.rename(columns={"sick": "Outcome"}).iloc[:, ::-1])).response
        == "Outcome"
    )


def settle(state):
    assert state.dispatcher.settle(240)
    assert state.failure == ""
    return state


def dropped(frame, state=None):
    if state is None:
        state = RegressionState(Dispatcher())
        state.start()
    state.uploads.take("t.csv", text(frame).encode())
    return settle(state)


def download(state, start):
    (export,) = (export for label, export in state.exports().items() if label.startswith(start))
    return pd.read_csv(io.BytesIO(export.make(lambda _: False)))


def test_the_page_fits_classes_with_weights_and_its_snippet_agrees(tmp_path, monkeypatch):
    frame = TRIAL.assign(n=1 + np.arange(60) % 3).rename(columns={"sick": "outcome"})
    state = dropped(frame)
    for column, role in ("n", "weight"), ("age", "always kept"):
        state.uploads.set_role(column, role)
    fit = settle(state).summary.fit
    assert (state.summary.model.logistic, state.lam1) == (True, state.validation.lam_1se)
    assert fit.beta[1] != 0
    np.testing.assert_allclose(state.data.norms, state.model_path.path.scales)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "t.csv").write_text(text(frame))
    exec(state.exports()["Python that reproduces it"].make(None), names := {})
    np.testing.assert_allclose(names["fit"].beta, fit.beta, rtol=1e-3)
    state.uploads.set_role("age", "predictor")
    settle(state).penalty = "berhu"
    assert "the fit is linear" in settle(state).notes["classes"]


def test_the_page_fills_gaps_and_its_downloads_agree():
    state = dropped(HOUSES)
    assert "“Drop those rows”" in state.notes["data"]
    assert state.model_path.path.lams[-1] <= state.validation.lam_min
    state.uploads.set_missing("drop")
    assert "Dropped 30 rows" in settle(state).notes["data"]
    terms, fitted = download(state, "Coefficients"), download(state, "Fitted")
    kept = HOUSES.dropna()
    X = np.c_[kept.area, kept.hearth == "good"]
    assert fitted.row.tolist() == (kept.index + 1).tolist()
    np.testing.assert_allclose(fitted.residual, kept.price - np.c_[np.ones(30), X] @ terms.coefficient)
    norms = np.linalg.norm(X - X.mean(axis=0), axis=0)
    np.testing.assert_allclose(terms.standardised_coefficient[1:], terms.coefficient[1:] * norms)
    own, scaled = download(state, "The whole path, in"), download(state, "The whole path, st")
    np.testing.assert_allclose(scaled.area, own.area * norms[0])
    np.testing.assert_allclose(scaled["(intercept)"], kept.price.mean())


def test_a_dropped_file_is_predicted_if_it_has_no_response():
    state = dropped(HOUSES.assign(floor=np.arange(60) % 7)[["area", "hearth", "floor", "price"]])
    fitted = state.data
    dropped("hearth,area,floor\ngood,100,1\nstove,1,1\n", state)
    assert (state.data, state.listing) == (fitted, "predictions")
    np.testing.assert_allclose(download(state, "Predictions").prediction, [280, np.nan], atol=1.5)
    assert "“stove”" in state.notes["new rows"]

    state.uploads.predicting = True
    dropped("hearth,area,floor,price\ngood,100,1,290\n", state)
    np.testing.assert_allclose(download(state, "Predictions").residual, [10], atol=1.5)

    state.uploads.predicting = False
    almost = HOUSES[["hearth", "area"]]
    assert "lacks “floor”" in dropped(almost, state).notes["file"]
    assert state.data is fitted
    assert dropped(almost, state).data.table.response == "area"
    assert (state.new_rows, state.listing) == (None, "coefficients")
