"""An interactive page, opened from a file with no network, draws the solver's fit."""

import contextlib

import numpy as np
import pandas as pd
import pytest

import solvers
from explorer import cli
from explorer.analysis.denoise import denoise
from explorer.analysis.regress import Model, fit_at
from explorer.data import Picture, Predictors
from explorer.pages.standalone.image import image_page
from explorer.pages.standalone.regression import regression_page

MARKUP = "</script><!--</title><img src=x onerror=alert(1)>&amp;"
RNG = np.random.default_rng(0)
STEPS = np.repeat([0.0, 3, -2, 1], 30) + RNG.normal(0, 0.4, 120)
SCENE = np.kron(RNG.uniform(5, 200, (3, 4, 3)), np.ones((24, 24, 1)))
PHOTONS = RNG.poisson(SCENE).astype(np.uint8)
X = RNG.normal(size=(40, 6)) * [1, 10, 0.1, 1, 1, 1] + RNG.normal(size=(40, 1))
TABLE = Predictors(X, X @ [2, -0.3, 9, 0, 0, 1] + RNG.normal(size=40), (MARKUP, *"bcdef"), response=MARKUP)
_PAINTED = "() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
_COLOURS = """(frame, points) => points.map(([x, y]) => {
  const at = [frame.chart.xPixel(x), frame.chart.yPixel(y)].map((p) => Math.floor(p * devicePixelRatio))
  return [...frame.children[1].getContext("2d").getImageData(...at, 1, 1).data]
})"""


@pytest.fixture
def opened(browser, tmp_path):
    """Opens p.html on a phone. Nothing may fail, be fetched or overflow, and no text may become markup."""
    context = browser.new_context(offline=True, viewport={"width": 360, "height": 700}, has_touch=True)
    page, faults, path = context.new_page(), [], tmp_path / "p.html"
    page.on("pageerror", lambda error: faults.append(error))
    page.on("console", lambda message: faults.append(message.text) if message.type == "error" else None)
    page.on("request", lambda request: faults.append(request.url) if request.url != path.as_uri() else None)

    def open_page(content=None):
        if content:
            path.write_bytes(content)
        page.goto(path.as_uri())
        page.locator(".status").wait_for()
        return page

    with contextlib.closing(context):
        yield open_page
        assert faults == []
        assert page.evaluate("document.documentElement.scrollWidth") == 360
        assert page.locator("img").count() == 0


def enter(page, label, value):
    page.get_by_label(label, exact=True).fill(repr(float(value)))
    page.keyboard.press("Enter")
    return status(page)


def status(page):
    page.evaluate(_PAINTED)
    return page.locator(".status").inner_text()


def line(page, x):
    """The height of the drawn line at `x`."""
    drawn = page.locator(".chart").evaluate("({chart: {fit}}) => [[...fit.x], [...fit.y]]")
    at, height = np.array(drawn, float)
    return np.interp(x, at[~np.isnan(height)], height[~np.isnan(height)])


def pixels(page, label="Fit"):
    read = "(c) => [c.height, c.width, [...c.getContext('2d').getImageData(0, 0, c.width, c.height).data]]"
    rows, columns, values = page.get_by_label(label, exact=True).evaluate(read)
    return np.reshape(values, (rows, columns, 4))


def segment(tmp_path, frame, *options):
    frame.to_csv(tmp_path / "s.csv", index=False)
    assert cli.main(["segment", str(tmp_path / "s.csv"), "--plot", str(tmp_path / "p.html"), *options]) == 0


def test_a_signal_is_exact_at_any_penalties(opened, tmp_path):
    x, y, weights = np.arange(120), np.where(np.arange(120) == 7, np.nan, STEPS), np.linspace(0.5, 2, 120)
    frame = pd.DataFrame({"chromosome": np.repeat(["1", "2"], 60), "t": x, "y": y, "w": weights})
    segment(tmp_path, frame, "--column=y", "--position=t", "--weight=w", "--lam1=0.1", "--lam2=2")
    page, seen = opened(), ~np.isnan(y)
    x = np.array(page.locator(".chart").evaluate("({chart}) => chart.xAxis.spans.map(([from]) => from)"))
    x = (x[:, None] + np.diff(x) / 60 * (np.arange(60) + 0.5)).ravel()[seen]

    def check(lam1, lam2, refit=False):
        fit = solvers.fused_lasso(y, lam1, lam2, weights=weights, breaks=[60])
        assert status(page) == f"Exact fit · {fit.n_groups} segments" or lam1
        beta = (solvers.refit(y, fit, weights) if refit else fit.beta)[seen]
        np.testing.assert_allclose(line(page, x), beta, atol=1e-10)
        colours = np.array(page.locator(".chart").evaluate(_COLOURS, np.c_[x, beta].tolist()))
        assert np.abs(colours[:, :3] - [0xD5, 0x5E, 0]).max() < 3

    check(0.1, 2)
    enter(page, "λ₁", 0)
    page.get_by_label("λ₂ slider").fill("100")
    check(0, float(page.get_by_label("λ₂", exact=True).input_value()))
    enter(page, "λ₂", 3.21)
    page.get_by_label("Refit").check()
    check(0, 3.21, refit=True)
    box = page.locator(".chart").bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 50)
    page.mouse.down()
    page.mouse.move(box["x"] + 150, box["y"] + 50)
    page.mouse.up()
    assert 15 < np.ptp(page.locator(".chart").evaluate("({chart}) => chart.xAxis.range")) < 30


def test_straight_pieces_are_certified_on_the_ladder_and_said_to_be_interpolated_off_it(opened, tmp_path):
    x = np.arange(120.0)
    frame = pd.DataFrame({"t": x, "first": STEPS, MARKUP: STEPS.cumsum()})
    segment(tmp_path, frame, "--position=t", "--all", "--trend", "--lam2=40")
    page = opened()
    page.get_by_label("Series").select_option(label=MARKUP)
    fits = {lam: solvers.trend_filter(STEPS.cumsum(), lam, x).beta for lam in (40, 40 * 2**0.5, 80)}
    assert status(page) == "Certified fit"
    np.testing.assert_allclose(line(page, x), fits[40], atol=1e-8)
    assert enter(page, "λ₂", 80) == "Certified fit"
    np.testing.assert_allclose(line(page, x), fits[80], atol=1e-8)
    assert enter(page, "λ₂", 20 + 20 * 2**0.5) == "Interpolated between λ₂ = 40 and 56.57"
    np.testing.assert_allclose(line(page, x), (fits[40] + fits[40 * 2**0.5]) / 2, atol=1e-8)


@pytest.mark.parametrize(
    "options", [{"noise": "photon"}, {"refit": True}, {"penalty": "isotropic", "noise": "white"}], ids=str
)
def test_an_image_shows_the_fit_to_the_nearest_grey_level(opened, options):
    picture, fused = Picture(PHOTONS, (0, 255), colour=True), "penalty" not in options
    lam2 = np.array([6.0, 12.0] if fused else [12.0, 12.0])
    first = denoise(picture, 0, tuple(lam2), **options)
    page = opened(image_page(MARKUP, picture, first.settings, None, lambda _: False))
    assert page.title().startswith(MARKUP)
    np.testing.assert_array_equal(pixels(page, "Input")[..., :3], PHOTONS)
    assert np.abs(pixels(page)[..., :3] - first.values.clip(0, 255)).max() < 0.6
    if fused:
        enter(page, "λ₁", 30)
    assert enter(page, "λ₂", 24).startswith("Certified fit")
    second = denoise(picture, 30 * fused, tuple(2 * lam2), **options).values
    assert np.abs(pixels(page)[..., :3] - second.clip(0, 255)).max() < 0.6
    assert enter(page, "λ₂", 20).startswith("Certified" if "refit" in options else "Interpolated")


def test_a_volume_shows_its_slice_with_missing_pixels_and_a_large_offset(opened):
    y = 1e9 + np.moveaxis(PHOTONS[:30, :40], -1, 0)
    y[2, 3, 4] = np.nan
    picture = Picture(y, (1e9, 1e9 + 255), stack=True)
    fit = denoise(picture, 0, 10, lam_z=3)
    shown = pixels(opened(image_page("stack", picture, fit.settings, 2, lambda _: False)))
    assert np.argwhere(shown[..., 3] == 0).tolist() == [[3, 4]]
    assert np.nanmax(np.abs(shown[..., 0] - (fit.values[2] - 1e9))) < 0.6


@pytest.mark.parametrize(("penalty", "between"), [("lasso", "Exact fit"), ("berhu", "Interpolated")])
def test_a_regression_lists_the_solvers_coefficients(opened, penalty, between):
    model = Model(penalty, 5.0, True)
    page = opened(regression_page(MARKUP, TABLE, model, 1.5, lambda _: False))

    def check(lam):
        fit, _ = fit_at(TABLE, model, lam, lambda _: False)
        cells = [row.split("\t") for row in page.locator("tr").all_inner_texts()[1:]]
        wanted = {name: value for name, value in zip(TABLE.names, fit.beta, strict=True) if value}
        listed = {name: float(value) for name, value, *_ in cells}
        assert listed == pytest.approx({"(intercept)": fit.intercept, **wanted}, rel=1e-4)
        fitted = page.locator(".chart").nth(1).evaluate("({chart}) => [...chart.fit]")
        np.testing.assert_allclose(fitted, fit.predict(X), atol=1e-4)

    check(1.5)
    assert enter(page, "λ", 7.77).startswith(between)
    if penalty == "lasso":
        check(7.77)
