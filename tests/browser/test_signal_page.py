import numpy as np
import pytest
from playwright.sync_api import expect

import solvers
from explorer.examples.signals import coriell, nile, plateaus


def drawn_at(visitor, x):
    """The height of the drawn steps at each of `x`."""
    xs, ys = visitor.column("fit-trace", "x"), visitor.column("fit-trace", "y")
    xs, ys = xs[~np.isnan(ys)], ys[~np.isnan(ys)]
    return ys[np.searchsorted(xs, x, side="right") - 1]


def solved(visitor, signal):
    return solvers.fused_lasso(signal.y, visitor.value("lam1"), visitor.value("lam2"), breaks=signal.breaks)


def assert_draws_the_fit(visitor, signal):
    fit = solved(visitor, signal)
    # Points that share a position are drawn on top of each other.
    alone = (
        ~np.isnan(signal.y)
        & (np.diff(signal.x, prepend=-np.inf) > 0)
        & (np.diff(signal.x, append=np.inf) > 0)
    )
    np.testing.assert_allclose(drawn_at(visitor, signal.x[alone]), fit.beta[alone], rtol=1e-12, atol=1e-12)
    return fit


def test_opens_on_the_fitted_genome_and_follows_both_sliders(visitor):
    signal = coriell("Coriell.05296")
    visitor.open()
    assert_draws_the_fit(visitor, signal)
    assert "159 missing" in visitor.model("fit-plot", "m.title.text")
    assert visitor.column("calls", "gain").max() > 0.3
    assert visitor.column("calls", "loss").min() < -0.3
    for name, to in ("lam2", 0.45), ("lam1", 0.02), ("lam2", 0.9):
        before = visitor.value(name)
        visitor.drag(name, to)
        assert visitor.settled().value(name) != before
        fit = assert_draws_the_fit(visitor, signal)
        assert visitor.readout("Groups") == f"{fit.n_groups:,}"
        assert visitor.readout("Zeros") == f"{fit.n_zeros:,}"
        assert float(visitor.readout("Objective")) == pytest.approx(fit.objective, rel=1e-6)
        assert float(visitor.readout("Bound s₂")) == pytest.approx(fit.s2, rel=1e-4)
        assert visitor.model("path-plot-cursor", "m.location") == visitor.value("lam2")
        assert visitor.model("band", "m.top") == visitor.value("lam1")
    assert visitor.page.evaluate("document.documentElement.scrollHeight <= innerHeight")


def test_the_slider_reaches_zero_and_total_fusion(visitor):
    visitor.open("example=nile")
    visitor.drag("lam2", -0.05)
    assert visitor.settled().value("lam2") == 0
    np.testing.assert_array_equal(drawn_at(visitor, nile().x), nile().y)
    visitor.drag("lam2", 1.05)
    assert visitor.settled().readout("Groups") == "1"


def test_100000_points_are_refitted_with_no_server(visitor):
    signal = plateaus(0, 100_000, 0.6)
    visitor.open("example=figure5&size=100000&lam2=40")
    visitor.page.evaluate("() => { WebSocket.prototype.send = () => {} }")
    visitor.drag("lam2", 0.8)
    visitor.drag("lam1", 0.1)
    visitor.frames()
    assert visitor.value("lam2") != 40
    assert_draws_the_fit(visitor, signal)
    expect(visitor.page.locator(".objective .lam2")).to_have_text("40")


def test_a_long_signal_is_sent_at_screen_size_and_exact_when_zoomed(visitor):
    signal = plateaus(0, 1_000_000, 0.6)
    visitor.open("example=figure5&size=1000000&lam1=0&lam2=0.01")
    visitor.wait("fit-trace", "m.data.x.length > 0")
    fit = solved(visitor, signal)
    heights, points = visitor.column("fit-trace", "y"), visitor.column("fit-points", "y")
    assert max(heights.size, points.size) < 8000
    assert (np.nanmin(heights), np.nanmax(heights)) == pytest.approx((fit.beta.min(), fit.beta.max()))
    assert (points.min(), points.max()) == (signal.y.min(), signal.y.max())
    assert "coarsest of 999,999" in visitor.model("path-plot", "m.title.text")

    visitor.open("example=figure5&size=1000000&lam1=0&lam2=0.01&zoom=5000,5400")
    visitor.drag("lam2", 0.3)
    visitor.settled()
    expected = solved(visitor, signal).beta[5000:5399]
    visitor.wait("fit-trace", f"m.data.y.some((value) => Math.abs(value - {expected[0]}) < 1e-12)")
    np.testing.assert_allclose(drawn_at(visitor, signal.x[5000:5399]), expected, atol=1e-12)


def test_clicking_the_path_or_an_event_moves_lam2(visitor):
    events = solvers.fusion_path(nile().y).events
    visitor.open("example=nile")
    visitor.page.mouse.click(*visitor.at("path-plot", 2000, 600))
    visitor.wait("lam2", "m.value !== 1000")
    assert visitor.settled().value("lam2") == pytest.approx(2000, rel=0.03)

    visitor.open("example=nile&lam2=2000")  # afresh, or the two clicks could be a double click
    x, y = visitor.at("path-plot", events.lam2[-1], events.value[-1])
    visitor.page.mouse.click(x + 3, y - 2)
    visitor.wait("lam2", f"m.value === {events.lam2[-1]}")
    assert visitor.settled().readout("Groups") == "1"

    visitor.page.locator(".event-table tbody tr").nth(96).click()
    visitor.wait("lam2", f"m.value === {events.lam2[96]}")
    assert visitor.settled().readout("Groups") == "3"
    expect(visitor.page.locator(".event-table tr.current td").first).to_have_text("97")
    assert_draws_the_fit(visitor, nile())


def test_a_typed_value_that_crosses_one_from_the_server_wins(visitor):
    page = visitor.open("example=nile").page
    page.evaluate(
        """() => {
            const send = WebSocket.prototype.send, held = []
            WebSocket.prototype.send = function (message) { held.push(() => send.call(this, message)) }
            window.resume = () => { WebSocket.prototype.send = send; held.forEach((go) => go()) }
            window.held = held
        }"""
    )
    page.locator(".event-table tbody tr").nth(96).click()
    page.wait_for_function("held.length > 0")
    visitor.frames()
    page.evaluate("window.click = held.splice(0)")
    visitor.type("lam2-box", 77)
    page.wait_for_function("held.length > 0")
    page.evaluate("click.forEach((go) => go())")
    visitor.wait("lam2", "m.value !== 77")
    page.evaluate("resume()")
    visitor.wait("lam2", "m.value === 77")
    assert_draws_the_fit(visitor.settled(), nile())


def test_zoom_survives_the_sliders_and_the_url_restores_everything(visitor):
    visitor.open("example=figure5&seed=3")
    whole = visitor.ranges("fit-plot")
    visitor.zoom("fit-plot", 300, 0)
    zoomed = visitor.ranges("fit-plot")
    assert zoomed != whole
    visitor.wait("path-plot", "m.title.text.includes('zoomed region')")
    visitor.drag("lam2", 0.5)
    visitor.type("lam1-box", "0.123")
    visitor.settled().page.wait_for_url("**lam1=0.123**")
    assert visitor.ranges("fit-plot") == zoomed

    lam2 = visitor.value("lam2")
    visitor.open(visitor.page.url.partition("?")[2])
    assert (visitor.value("lam1"), visitor.value("lam2")) == (0.123, lam2)
    assert visitor.ranges("fit-plot") == pytest.approx(zoomed)
    visitor.page.mouse.dblclick(*visitor.at("fit-plot", 300, 0))
    visitor.page.wait_for_url(lambda address: "zoom" not in address)
    assert visitor.ranges("fit-plot") == whole
    assert_draws_the_fit(visitor, plateaus(3, 1000, 0.6))


def test_bad_fields_and_typed_values_get_notes_that_stay_text(visitor):
    visitor.open("example=nile&lam1=<b>bold</b>&lam2=250")
    expect(visitor.page.locator(".note")).to_have_text("Ignored lam1 = “<b>bold</b>”: it must be a number.")
    assert visitor.value("lam2") == 250
    visitor.type("lam2-box", "-3")
    refusal = visitor.page.locator(".refusal")
    expect(refusal).to_have_text("“-3” was not used: it must be at least 0.")
    assert abs(refusal.bounding_box()["y"] - visitor.page.locator(".lam2-box").bounding_box()["y"]) < 50
    visitor.wait("lam2", "m.value === 250")
    visitor.page.locator(".lam2-box input").press("x")
    expect(refusal).to_contain_text("is not a number")
    visitor.page.locator(".lam2-box input").fill("")
    visitor.page.keyboard.type("0,5\n")
    visitor.wait("lam2", "m.value === 0.5")
    expect(refusal).to_have_count(0)
    assert_draws_the_fit(visitor.settled(), nile())


def test_menus_change_the_data_and_the_region(visitor):
    visitor.open()
    visitor.choose("chromosome", "Chromosome 10")
    visitor.page.wait_for_url("**zoom=**")
    assert visitor.ranges("fit-plot")[:2] == pytest.approx(coriell("Coriell.05296").chain_spans[9])
    visitor.choose("example", "Plateaus (Figure 5)")
    visitor.page.get_by_text("Example settings").click()
    visitor.type("size-control", 200)
    visitor.wait("fit-points", "m.data.x.length === 200")
    assert_draws_the_fit(visitor.settled(), plateaus(0, 200, 0.6))


def test_tabs_and_the_back_button_keep_each_page_as_it_was(visitor):
    sent = []
    visitor.page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    visitor.open("example=nile&lam2=321")
    visitor.page.get_by_role("link", name="Image").click()
    visitor.page.wait_for_url("**page=image**")
    visitor.wait("fit-image", "m.data.image.length")
    visitor.page.go_back()
    visitor.wait("fit-trace", "m.data.x.length")
    assert visitor.settled().value("lam2") == 321
    assert any('"arrived"' in frame for frame in sent)
    assert_draws_the_fit(visitor, nile())
