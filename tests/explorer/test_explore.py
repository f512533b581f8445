"""`explore` without a browser, and what an upload keeps."""

import numpy as np
import pandas as pd
import pytest

import solvers
from explorer.notebook import explore
from explorer.pages.image.state import ImageState
from explorer.pages.regression.state import RegressionState
from explorer.pages.signal.state import SignalState
from tests.explorer.test_uploads import npy, settle, taking

RNG = np.random.default_rng(0)
STEP = np.repeat([0.0, 5], 40) + RNG.normal(size=80)
FRAME = pd.DataFrame(RNG.normal(size=(80, 3)), columns=["age", "dose", "bmi"]).assign(
    y=lambda f: 3 * f.dose + STEP / 9
)
PICTURE = np.add.outer(STEP.round(-1), STEP.round(-1)) + RNG.normal(size=(80, 80))


@pytest.fixture
def result(monkeypatch):
    def result(data, **options):
        view = explore(data, wait=False, **options)
        view.close()
        return view.result

    monkeypatch.setattr("webbrowser.open", lambda _: None)
    return result


@pytest.mark.parametrize(
    "data", [STEP, list(STEP), pd.Series(STEP, pd.date_range("2024", periods=80), name=7)]
)
def test_one_axis_is_a_signal_whose_values_arrive_exactly(result, data):
    fit = result(data)
    np.testing.assert_allclose(fit.beta, solvers.fused_lasso(STEP, 0, fit.lam2).beta, atol=1e-12)


def test_frames_and_pictures_get_their_pages(result):
    assert np.abs(result(FRAME, column="y").beta).argmax() == 1
    assert result(FRAME, page="signal", column="dose").beta.size == 80
    np.testing.assert_allclose(result(PICTURE).beta, solvers.denoise_image(PICTURE).image, atol=0.02)


def test_a_weak_guess_and_bad_data_are_errors_that_say_so(result):
    with pytest.raises(ValueError, match="clearly the value"):
        result(FRAME[["age", "bmi"]].assign(year=range(1900, 1980)))
    with pytest.raises(ValueError, match="real numbers"):
        result(["a", "b"])


@pytest.mark.parametrize(
    ("kind", "name", "raw", "example", "settings"),
    [
        (SignalState, "a.npy", npy(STEP), "nile", {"lam2": 3.5, "changes": False, "zoom": (5.0, 30.0)}),
        (ImageState, "a.npy", npy(PICTURE), "typed", {"lam2": 0.25, "wipe": False}),
        (
            RegressionState,
            "a.csv",
            FRAME.to_csv(index=False).encode(),
            "diabetes",
            {"penalty": "berhu", "lam1": 0.7},
        ),
    ],
    ids=["signal", "image", "regression"],
)
def test_an_uploads_settings_survive_a_visit_to_an_example(kind, name, raw, example, settings):
    state = taking(kind, name, raw, example=example)
    state.assign(**settings)
    for shown in example, "upload":
        settle(state).assign(example=shown)
    assert {name: settle(state).get(name) for name in settings} == settings
