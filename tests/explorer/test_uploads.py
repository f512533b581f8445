import base64
import io

import numpy as np
import pytest

import solvers
from explorer.analysis.penalties import PENALTIES
from explorer.files.limits import MOST_BYTES
from explorer.pages.image import solve
from explorer.pages.image.state import ImageState
from explorer.pages.regression.state import RegressionState
from explorer.pages.signal.state import SignalState
from explorer.runtime.cache import SHARED
from explorer.runtime.dispatcher import Dispatcher
from explorer.widgets.file_port import ChunkedTransfer


def settle(state):
    assert state.dispatcher.settle(240)
    assert state.failure == ""
    return state


def npy(array):
    np.save(buffer := io.BytesIO(), array)
    return buffer.getvalue()


def taking(kind, name, raw, **settings):
    state = kind(Dispatcher())
    state.assign(**settings)
    state.start()
    settle(state).uploads.take(name, raw)
    return settle(state)


def run(state):
    exports = state.exports()
    snippet = exports.get("Python that reproduces it") or exports["Fused lasso: Python that reproduces it"]
    exec(snippet.make(lambda _: False).decode(), names := {})
    return names["result"]


@pytest.mark.parametrize(
    ("size", "piece", "cause"),
    [(MOST_BYTES + 1, b"x", "limit is 256 MB"), (3, b"four", "changed on the way")],
)
def test_the_size_limit_holds_whatever_the_browser_claims(size, piece, cause):
    taken, told = [], []
    transfer = ChunkedTransfer(
        lambda _: None, lambda *file: taken.append(file), None, lambda **news: told.append(news)
    )
    transfer.hear({"begin": "a.csv", "size": size, "serial": 1})
    transfer.hear({"piece": base64.b64encode(piece), "serial": 1})
    assert taken == []
    assert cause in told[-1]["remark"][1]


def test_noise_is_one_segment_and_an_upload_is_never_shared():
    state = settle(SignalState(Dispatcher()))
    state.start()
    shared = set(settle(state).source.cache.keys())
    state.uploads.take("noise.npy", npy(np.random.default_rng(0).normal(size=500)))
    assert "No change found" in settle(state).notes["changes"]
    assert state.summary.groups == 1
    assert set(SHARED.keys()) == shared
    assert "upload" not in SignalState(Dispatcher()).source.param["example"].objects


def test_empty_bins_stay_off_the_axis_and_can_be_dropped(tmp_path, monkeypatch):
    rows = [f"chr1\t{i * 100}\t{i * 100 + 100}\tg\t{-25 if i == 7 else i % 3 / 10}\t1" for i in range(30)]
    raw = "\n".join(["chromosome\tstart\tend\tgene\tlog2\tweight", *rows]).encode()
    state = taking(SignalState, "it's.cnr", raw)
    assert state.data.y_range[0] > -1
    assert state.uploads.reading.empty_bins == 1
    roles = state.uploads.reading.roles
    state.uploads.set_roles(type(roles)(**{**vars(roles), "drop_empty_bins": True}))
    assert settle(state).data.signal.n_missing == 1

    monkeypatch.chdir(tmp_path)
    (tmp_path / "it's.cnr").write_bytes(raw)
    np.testing.assert_allclose(run(state), state.data.path.at(state.lam1, state.lam2).beta, atol=1e-12)


def test_roles_can_be_changed_and_a_bad_choice_keeps_the_data():
    state = taking(
        RegressionState, "t.csv", b"a,b,c,y\n1,5,1,2\n2,3,2,5\n4,1,1,7\n3,9,3,1\n5,2,2,9\n7,4,3,8\n"
    )
    uploads = state.uploads
    for column, role in ("c", "factor"), ("a", "group 1"), ("b", "group 1"):
        uploads.set_role(column, role)
    groups = settle(state).data.table.groups
    assert (len(groups), len(set(groups))) == (4, 2)
    uploads.set_role("y", "predictor")
    assert settle(state).data.table.groups == groups
    assert "response" in uploads.reading.problem
    uploads.set_role("a", "response")
    assert settle(state).data.table.response == "a"


@pytest.mark.parametrize("penalty", PENALTIES)
def test_a_regression_snippet_reproduces_the_fit(penalty):
    state = RegressionState(Dispatcher())
    state.read_url({"penalty": penalty})
    state.start()
    shown = settle(state).summary.fit
    np.testing.assert_allclose(run(state)[1], shown.beta, rtol=1e-3, atol=1e-6)


def test_a_large_image_is_previewed_then_solved_whole_and_can_be_cancelled(monkeypatch):
    monkeypatch.setattr(solve, "_MOST_LIGHT_VALUES", 5000)
    y = np.random.default_rng(0).normal(1e9, 1, (20, 900, 3))
    y[3, 4] = np.nan
    state = taking(ImageState, "wide.npy", npy(y), example="typed")
    state.assign(kind="plain")
    settle(state).param.update(lam1=0, lam2=0.5)
    state.dispatcher.settle(60, until=lambda: state.shown.columns["lam2"][0] == 0.5)
    assert state.shown.columns["preview"] == [True] * 3
    state.cancel()
    assert settle(state).solve.request.lam2 != 0.5
    assert "cancelled" in state.notes

    state.param.update(lam2=0.4, zoom=(100.0, 200.0, 0.0, 20.0))
    fits = [solvers.fused_lasso(y[..., channel], 0, 0.4) for channel in range(3)]
    columns = settle(state).shown.columns
    left, width = columns["x"][0], columns["dw"][0]
    np.testing.assert_array_equal(columns["image"][1], fits[1].beta[:, left : left + width])
    assert state.summary.objective == pytest.approx(sum(fit.objective for fit in fits))


def test_an_images_readouts_hold_at_any_lam1():
    state = ImageState(Dispatcher())
    state.read_url({"example": "plus", "size": "24", "lam1": "0.4", "lam3": "0.5"})
    state.start()
    summary, fit = settle(state).summary, state.solve.fits[0].with_lam1(0.4)
    assert fit.lam2 == (0.5, 1.2)
    assert (summary.groups, summary.zeros) == (fit.n_groups, fit.n_zeros)
    assert (summary.objective, summary.s1, summary.s2) == pytest.approx((fit.objective, fit.s1, fit.s2))
    assert fit.gap <= summary.gap * (1 + 1e-6) + 1e-15 <= 1e-6
    assert 0 < summary.ssim < 1


def test_typed_values_are_not_shared():
    shared, state = set(SHARED.keys()), SignalState(Dispatcher())
    state.read_url({"example": "typed", "values": "3,1,4,1,5", "lam1": "0", "lam2": "0"})
    state.start()
    assert state.dispatcher.settle(120)
    assert state.summary.groups == 5
    assert set(SHARED.keys()) == shared
