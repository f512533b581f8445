import numpy as np
import pytest
from playwright.sync_api import expect

import solvers
from explorer.examples.images import plus
from explorer.examples.signals import plateaus

PLUS = plus(0, 64, 1.0)


def press(visitor, label):
    visitor.page.get_by_role("button", name=label, exact=True).click()


def test_the_wipe_shows_the_input_or_the_pinned_result_left_of_its_handle(visitor):
    page = visitor.open("page=image&example=plus").page
    press(visitor, "Wipe")
    visitor.wait("wiped", "m.data.image.length === 1")
    visitor.pull("fit-plot", (32, 30.5), (20, 30.5))
    visitor.wait("wiped", "m.data.dw[0] === 20")
    assert visitor.ranges("fit-plot") == [0, 64, 64, 0]
    assert [visitor.model(f"wipe-{side}", "m.text") for side in ("before", "after")] == [
        "Input",
        "Fused lasso",
    ]
    np.testing.assert_allclose(visitor.image("wiped"), PLUS.y[:, :20], atol=1e-6)

    before = visitor.image("fit-image")
    press(visitor, "Pin to compare")
    expect(page.locator(".caption").filter(has_text="Pinned")).to_contain_text("λ₂ = 1.2")
    visitor.type("lam2-box", 4)
    visitor.settled().wait("solved", "m.data.lam2[0] === 4")
    np.testing.assert_allclose(visitor.image("wiped"), before[:, :20], atol=1e-6)

    page.mouse.move(*visitor.at("fit-plot", 31.5, 30.5))
    fit = solvers.fused_lasso(PLUS.y, 0.1, 4, tol=1e-10)
    expect(page.locator(".probe")).to_contain_text(f"{(fit.groups == fit.groups[30, 31]).sum()} px")


def test_the_automatic_choice_moves_the_slider_and_its_plots_are_clickable(visitor):
    page = visitor.open("page=image&example=plus&detail=histogram").page
    assert visitor.column("histogram", "share").sum() == pytest.approx(1, abs=0.01)
    press(visitor, "Choose λ automatically")
    choice = solvers.choose_penalties(PLUS.y, truth=PLUS.truth)
    visitor.wait("lam2", f"m.value === {choice.lam2}")
    visitor.settled()
    np.testing.assert_allclose(visitor.column("criterion-error", "y"), choice.errors[0])
    page.mouse.click(*visitor.at("criterion-plot", 3 * choice.lam2, choice.scores.min()))
    visitor.wait("lam2", f"Math.abs(m.value / {3 * choice.lam2} - 1) < 0.05")

    page.get_by_text("How λ is chosen").click()
    visitor.choose("method", "Two-fold validation")
    surface = solvers.choose_penalties(PLUS.y, "twofold")
    visitor.wait("lam2", f"m.value === {surface.lam2}")
    expect(page.locator(".error-plot")).to_be_visible()
    visitor.frames(10)
    page.mouse.click(*visitor.at("surface-plot", surface.lam2s[2], surface.lam1s[-2]))
    visitor.wait("lam1", f"m.value === {surface.lam1s[-2]}")


def test_the_contrast_window_changes_the_display(visitor):
    page = visitor.open("page=image&example=plus").page
    page.get_by_text("Display and directions").click()
    page.locator(".contrast-slider .noUi-handle").first.press("PageUp")
    page.wait_for_url("**contrast=**")
    visitor.wait("fit-plot", "m.renderers[0].glyph.color_mapper.low > -0.5")


def test_a_signal_takes_a_number_of_segments_and_is_refitted_in_the_browser(visitor):
    page = visitor.open("example=figure5&lam1=0").page
    page.get_by_text("How λ is chosen").click()
    visitor.type("segments-control", 11)
    expect(page.locator(".readouts div:has(> dt:text-is('Groups')) > dd")).to_have_text("11")
    shrunk = np.nanmax(visitor.settled().column("fit-trace", "y"))
    page.get_by_label("Refit").check()
    visitor.wait("fit-trace", f"m.data.y.some((value) => value > {shrunk})")
    y = plateaus(0, 1000, 0.6).y
    means = solvers.refit(y, solvers.fusion_path(y).at(0, visitor.value("lam2")))
    drawn = visitor.column("fit-trace", "y")
    np.testing.assert_allclose(np.unique(drawn[~np.isnan(drawn)]), np.unique(means), atol=1e-12)
