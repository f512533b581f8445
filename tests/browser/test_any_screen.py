"""Phones and tablets, the dark theme, the keyboard and screen readers."""

import io
import re

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from PIL import Image
from playwright.sync_api import expect

from tests.browser.harness import Visitor
from tests.browser.test_workbench import press

PAGES = [
    "example=nile",
    "page=image&example=plus",
    "page=graph",
    "page=regression",
    "page=lessons&lesson=stuck",
]
BOXES = """[...Bokeh.index.all_views()]
    .filter((view) => view.model.name?.endsWith("-plot") && view.el.offsetWidth)
    .map((view) => view.el.getBoundingClientRect().toJSON())"""


def shown(visitor, query):
    visitor.page.goto(f"{visitor.server.url}?{query}")
    visitor.page.wait_for_selector(".badge.good, .says:not(.busy)")
    visitor.plots_fit()
    visitor.frames()
    return visitor.page


def serious_faults(page):
    found = Axe().run(page).response["violations"]
    return [
        (each["id"], each["nodes"][0]["html"]) for each in found if each["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("query", PAGES)
def test_a_page_has_no_serious_fault_in_either_theme_and_fits_narrow_screens(visitor, query):
    page = shown(visitor, query)
    for scheme in "light", "dark":
        page.emulate_media(color_scheme=scheme)
        expect(page.locator("html")).to_have_attribute("data-theme", scheme)
        assert serious_faults(page) == []
    for width in 820, 390:
        page.set_viewport_size({"width": width, "height": 800})
        visitor.plots_fit()
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        boxes = page.evaluate(BOXES)
        assert min(box["width"] for box in boxes) > 300
        for i, a in enumerate(boxes):
            for b in boxes[:i]:
                apart = max(
                    a["left"] - b["right"],
                    b["left"] - a["right"],
                    a["top"] - b["bottom"],
                    b["top"] - a["bottom"],
                )
                assert apart > -1
        for slider in page.locator(".sliders .noUi-handle").all():
            expect(slider).to_be_in_viewport()


def test_a_finger_moves_a_slider_on_a_phone(browser, server):
    visitor = Visitor(browser, server, viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True)
    page = visitor.open("example=nile").page
    assert page.evaluate("innerWidth") == 390
    page.locator(".lam2-slider .noUi-base").tap(position={"x": 30, "y": 4})
    visitor.wait("lam2", "m.value < 100")
    expect(visitor.settled().page.locator(".fit-plot")).to_be_in_viewport(ratio=1)
    visitor.context.close()


def test_the_switch_darkens_plots_but_not_pictures_and_is_remembered(visitor):
    def grey(plot):
        return np.array(Image.open(io.BytesIO(page.locator(f".{plot}-plot").screenshot())).convert("L"))[
            30:-30, 30:-30
        ]

    page = visitor.open("page=image&example=plus").page
    picture = grey("fit")
    assert np.median(grey("profile")) > 240
    press(visitor, "Switch between light and dark")
    assert np.median(grey("profile")) < 40
    assert np.median(np.abs(grey("fit") - picture.astype(int))) == 0
    page.reload()
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")


def test_the_keyboard_reaches_sliders_plots_and_switches(visitor):
    page = visitor.open("example=nile").page
    slider = page.get_by_role("slider", name="λ₂ fusion")
    expect(slider).to_have_attribute("aria-valuetext", "1000")
    slider.press("ArrowRight")
    visitor.wait("lam2", "m.value > 1000")
    expect(slider).to_have_attribute("aria-valuetext", f"{visitor.value('lam2'):.4g}")
    page.locator(".fit-plot").press("+")
    page.wait_for_url("**zoom=**")
    page.locator(".fit-plot").press("0")
    page.wait_for_url(lambda address: "zoom" not in address)
    page.get_by_role("button", name="Segments").press("Enter")
    expect(page.locator(".segment-table")).to_be_visible()
    expect(page.get_by_role("button", name="Segments")).to_be_focused()


def test_controls_used_while_a_view_is_replaced_are_not_lost(visitor):
    page = visitor.open("example=nile").page
    page.evaluate(
        """() => {
            const send = WebSocket.prototype.send, held = []
            window.hold = () => {
                WebSocket.prototype.send = function (message) { held.push(() => send.call(this, message)) }
            }
            window.resume = () => { WebSocket.prototype.send = send; held.forEach((go) => go()) }
            window.held = held
        }"""
    )
    page.evaluate("hold()")
    press(visitor, "Segments")
    page.wait_for_function("held.length > 0")
    visitor.frames()
    page.evaluate("window.first = held.splice(0)")
    visitor.type("lam2-box", 77)
    page.get_by_label("Refit").check()
    press(visitor, "Criterion")
    visitor.frames()
    page.evaluate("first.forEach((go) => go())")
    expect(page.locator(".segment-table")).to_be_visible()
    page.evaluate("resume()")
    page.wait_for_url(
        lambda address: all(field in address for field in ("lam2=77", "refit=1", "lower=criterion"))
    )


def test_back_and_forward_move_between_lessons_which_name_their_tabs(visitor):
    page = shown(visitor, "page=lessons&lesson=stuck")
    first = page.title()
    assert "stuck" in first
    page.keyboard.press("PageDown")
    expect(page).not_to_have_title(first)
    second = page.title()
    page.go_back()
    expect(page).to_have_title(first)
    expect(page.locator("h1")).to_contain_text("stuck")
    page.go_forward()
    expect(page).to_have_title(second)


def test_the_landing_page_explains_itself_and_leads_to_the_lessons(visitor):
    def hint(locator):
        locator.focus()
        return locator.evaluate("(element) => getComputedStyle(element, '::after').content")

    page = visitor.open().page
    loss, sparsity, fusion = map(hint, page.locator(".term").all())
    assert ("loss" in loss, "zero" in sparsity, "jumps" in fusion) == (True, True, True)
    assert "proof" in hint(page.locator(".readouts [data-hint]").nth(1))
    assert visitor.readout("Duality gap") == "0, to rounding"
    page.get_by_role("link", name="Certified optimal").click()
    page.wait_for_url("**lesson=certificate**")
    page.go_back()
    page.get_by_role("link", name="Start the lessons").click()
    page.wait_for_url("**lesson=problem**")


def test_the_keyboard_moves_a_graphs_close_up(visitor):
    page = visitor.page
    page.goto(f"{visitor.server.url}?page=graph&mode=cycle")
    page.get_by_role("button", name="Move the close-up").press("Enter")
    box = page.locator(".at-control input")
    box.fill("17")
    box.press("Enter")
    expect(page).to_have_url(re.compile(r"\bat=17\b"))


def test_a_contour_map_stays_square_on_a_tablet(visitor):
    visitor.page.set_viewport_size({"width": 820, "height": 800})
    land, *_ = shown(visitor, "page=lessons&lesson=lad-stalls").evaluate(BOXES)
    assert land["width"] == pytest.approx(land["height"], abs=2)
