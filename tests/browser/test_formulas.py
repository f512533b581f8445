"""The browser's formulas against Python's."""

import numpy as np
import pytest

import solvers
from explorer.data import Signal
from explorer.pages.signal.prepared import PreparedSignal
from explorer.plots.scripts import module
from explorer.plots.trace import step_trace
from explorer.widgets.scale import STEPS, Scale


@pytest.fixture(scope="module")
def run(browser):
    page = browser.new_page()

    def evaluate(name, expression, **values):
        arguments = {
            key: np.asarray(v).tolist() if isinstance(v, np.ndarray) else v for key, v in values.items()
        }
        return page.evaluate(
            f"async ([code, {{{', '.join(values)}}}]) => {{"
            " const js = await import(URL.createObjectURL(new Blob([code], {type: 'text/javascript'})));"
            f" return {expression} }}",
            [module(name), arguments],
        )

    yield evaluate
    page.close()


def awkward_signal(seed, size):
    rng = np.random.default_rng(seed)
    y = rng.integers(-3, 4, size) * 1.0 if seed % 2 else rng.normal(size=size)
    y[1:][rng.random(size - 1) < 0.1] = np.nan
    breaks = np.unique(rng.integers(1, size, 3))
    weights = rng.uniform(0.2, 5, size) if seed % 3 == 0 else None
    return Signal(
        np.cumsum(rng.exponential(size=size)), y + 1e9 * (seed == 4), breaks=breaks, weights=weights
    )


@pytest.mark.parametrize("seed", range(7))
def test_chain_fit(run, seed):
    signal = awkward_signal(seed, 60)
    prepared = PreparedSignal.of(signal)
    path = {name: column.tolist() for name, column in prepared.browser_path().items()}
    for lam1, lam2 in (0, 0), (0.4, 0.3), (0, float(prepared.path.events.lam2[30])), (0.1, 1e6):
        fit = solvers.fused_lasso(signal.y, lam1, lam2, weights=signal.weights, breaks=signal.breaks)
        drawn = run(
            "plots/formulas.js", "Array.from(js.chainFit(path, lam1, lam2))", path=path, lam1=lam1, lam2=lam2
        )
        np.testing.assert_allclose(drawn, prepared.observed_part(fit.beta), rtol=1e-14, atol=1e-12)


@pytest.mark.parametrize(
    ("size", "window"), [(2, None), (50, None), (50, (10, 20)), (9000, None), (9000, (900, 7000))]
)
def test_step_trace(run, size, window):
    prepared = PreparedSignal.of(awkward_signal(2, size))
    window = window or prepared.x_range
    expected = step_trace(prepared.x, prepared.y, prepared.breaks, 0.5, window)
    drawn = run(
        "plots/trace.js",
        "Object.values(js.stepTrace(x, y, (i) => time[i] === Infinity, 0.5, shown)).map((c) => [...c])",
        **{name: prepared.browser_path()[name] for name in ("x", "y", "time")},
        shown=[float(end) for end in window],
    )
    np.testing.assert_array_equal(drawn, [expected["x"], expected["y"]])


@pytest.mark.parametrize("scale", [Scale(0, 1.35), Scale(0.003, 70), Scale(1e-12, 3e-11), Scale(0, 1e9)])
def test_slider_scale(run, scale):
    values = run(
        "widgets/scale.js",
        "Array.from({length: scale[2] + 1}, (_, position) => js.valueAt(scale, position))",
        scale=[scale.low, scale.high, STEPS],
    )
    assert [scale.position(value) for value in values] == list(range(STEPS + 1))
    assert values[0] == 0
    assert values[-1] >= scale.high
