import numpy as np
import pytest

import solvers
from explorer.examples.images import photograph, plus


def settled(visitor):
    visitor.settled()
    visitor.wait("solved", f"m.data.lam2[0] === {visitor.value('lam2')} && !m.data.preview[0]")
    visitor.frames()
    return visitor


def assert_draws_the_fit(visitor, picture):
    exact = solvers.fused_lasso(picture.y, visitor.value("lam1"), visitor.value("lam2"), tol=1e-9)
    drawn = visitor.image("fit-image")
    # The objective is 1-strongly convex, so a relative gap of 1e-6 bounds the distance to the optimum.
    assert np.linalg.norm(drawn - exact.beta) <= 1.1 * np.sqrt(2e-6 * exact.objective)
    np.testing.assert_allclose(visitor.image("residual-image"), picture.y - drawn, atol=1e-6)
    return exact


def test_camera_previews_during_a_drag_and_settles_to_the_certified_fit(visitor):
    picture = photograph("camera", 0, 0.1)
    settled(visitor.open("page=image"))
    assert_draws_the_fit(visitor, picture)
    visitor.wait("path-points", "m.data.x.length > 12")  # From here on, a preview waits for no solve.
    visitor.wait("preview-mark", "!m.visible")
    visitor.model(
        "solved", "{ window.frames_seen = []; m.change.connect(() => frames_seen.push(m.data.preview[0])) }"
    )
    visitor.model(
        "preview-mark", "m.properties.visible.change.connect(() => { window.marked ||= m.visible })"
    )
    visitor.drag("lam2", 0.62, steps=40)
    exact = assert_draws_the_fit(settled(visitor), picture)
    assert visitor.page.evaluate("marked")
    assert True in visitor.page.evaluate("frames_seen")
    assert not visitor.model("preview-mark", "m.visible")
    assert float(visitor.readout("PSNR").removesuffix(" dB")) == pytest.approx(
        picture.psnr(exact.beta), abs=0.02
    )
    assert 0 <= float(visitor.readout("Duality gap").replace("−", "-")) <= 1e-6
    assert visitor.page.evaluate("document.documentElement.scrollHeight <= innerHeight")


def test_the_preview_mark_goes_even_if_the_pixels_stay(visitor):
    settled(visitor.open("page=image&example=plus"))
    for preview in "true", "false":
        visitor.model("solved", f"m.setv({{data: {{...m.data, preview: [{preview}]}}}}, {{sync: false}})")
        visitor.wait("preview-mark", f"m.visible === {preview}")


def test_lam1_needs_no_server(visitor):
    settled(visitor.open("page=image&example=plus"))
    visitor.page.evaluate("() => { WebSocket.prototype.send = () => {} }")
    visitor.drag("lam1", 0.2)
    visitor.frames()
    assert visitor.value("lam1") > 0.5
    assert assert_draws_the_fit(visitor, plus(0, 64, 1.0)).n_zeros > 2000


def test_zoom_is_linked_square_and_survives_the_sliders(visitor):
    settled(visitor.open("page=image&example=coins"))
    visitor.zoom("input-plot", 100, 100)
    zoomed = visitor.ranges("input-plot")
    visitor.drag("lam2", 0.45)
    settled(visitor)
    for name in "fit", "input", "residual", "groups":
        x0, x1, y0, y1 = visitor.ranges(f"{name}-plot")
        width, height = visitor.model(f"{name}-plot", "[m.inner_width, m.inner_height]")
        assert [x0, x1, y0, y1] == zoomed
        assert x1 - x0 < 384
        assert (x1 - x0) / width == pytest.approx((y0 - y1) / height, rel=0.01)


def test_the_profile_follows_the_pointer(visitor):
    settled(visitor.open("page=image&example=plus"))
    visitor.page.mouse.move(*visitor.at("fit-plot", 30, 10.5))
    visitor.wait("profile", "m.tags[0] === 10")
    np.testing.assert_allclose(visitor.column("profile", "y"), plus(0, 64, 1.0).y[10], atol=1e-6)
    np.testing.assert_array_equal(visitor.column("profile", "fit"), visitor.image("fit-image")[10])


def test_outlines_lie_where_the_fit_jumps(visitor):
    settled(visitor.open("page=image&example=plus&size=16&beside=groups"))
    fit, outlines = visitor.image("fit-image"), visitor.image("groups-image")
    under = ((np.arange(len(outlines)) + 0.5) * 16 / len(outlines)).astype(int)
    screen = fit[np.ix_(under, under)]
    jumps = (screen[1:, 1:] != screen[:-1, 1:]) | (screen[1:, 1:] != screen[1:, :-1])
    assert len(outlines) > 300
    assert jumps.any()
    np.testing.assert_array_equal(~np.isnan(outlines[1:, 1:]), jumps)


def test_the_path_view_fills_in_and_is_clickable(visitor):
    settled(visitor.open("page=image&example=plus"))
    visitor.wait("path-points", "m.data.x.length === 13")
    lam2, groups = visitor.column("path-points", "x"), visitor.column("path-points", "y")
    assert groups[0] > 3500
    assert groups[-1] == 1
    visitor.page.mouse.click(*visitor.at("path-plot", lam2[4], groups[4]))
    visitor.wait("lam2", f"m.value === {lam2[4]}")
    assert_draws_the_fit(settled(visitor), plus(0, 64, 1.0))
