import re
from functools import partial

import numpy as np
import pytest
from playwright.sync_api import expect

from explorer.pages.lessons import catalogue
from tests.browser.harness import Visitor
from tests.browser.test_any_screen import serious_faults

# For each lesson: the plot to drag on, from where to where, the data source and column that must change,
# and a slider that changes them too.
GESTURES = {
    "problem": ("pad", (7, 3), (12, 3), "pad-drawn", "y0", "draw at"),
    "stuck": ("fused", (-4.1, -1.7), (-3.5, -0.3), "fused-route", "y", "start β₆₄"),
    "soft-threshold": ("bowl", (2, 0), (0.5, 0), "rule-estimate", "y", "least-squares coefficient"),
    "lasso-descent": ("iterate", (12, 0), (3, 0), "iterates", "xs", None),
    "one-coordinate": ("points", (-1, 1.5), (-1, 3.5), "slope-jumps", "x0", "left neighbour"),
    "three-cycles": ("descent", (2, -1.3), (2, 2), "smoothing-trace", "y", "its value"),
    "free-lambda1": ("plain", (20, 0.7), (20, 2), "mixed-solved", "y", "λ₁"),
    "certificate": ("tube", (3, 3.6), (3, 4.4), "slopes-beta", "y", "its place"),
    "choosing-lambda": ("errors", (0.5, 1), (4, 1), "signal-fit", "y", "λ₂"),
    "copy-number": ("whole", (1800, 0.5), (500, 0.5), "close-points", "y", "close-up"),
    "two-dimensions": ("fit", (30, 20), (30, 32), "cut-fit", "y", "row"),
    "total-variation": ("prices", (45, 1), (10, 1), "prices-at", "y", "turn, in degrees"),
    "groups-split": ("path", (2, 3), (0.5, 3), "split-cells", "value", "λ₂"),
    "lad-stalls": ("lad", (0, 0), (-1, 2.5), "lad-route", "x", "start β₁"),
}


def showing(visitor, lesson):
    expect(visitor.page.locator(".lesson-text h1")).to_have_text(catalogue.text(lesson).title)
    expect(visitor.page.locator(".says:not(.busy)")).to_be_attached()
    visitor.frames(6)
    visitor.plots_fit()
    return visitor.page


def opened(visitor, lesson):
    visitor.page.goto(f"{visitor.server.url}?page=lessons&lesson={lesson}")
    return showing(visitor, lesson)


def changes(visitor, source, column, action):
    drawn = f"JSON.stringify(Array.from(m.data.{column}))"
    visitor.wait(source, f"m.data.{column}.length > 0 && (window.before = {drawn})")
    action()
    visitor.wait(source, f"{drawn} !== window.before")


def test_every_lesson_has_a_gesture():
    assert [*GESTURES, "race"] == catalogue.LESSONS


def test_each_lesson_works_by_key_and_by_mouse(visitor):
    visitor.page.goto(f"{visitor.server.url}?page=lessons")
    for lesson, (plot, start, end, source, column, label) in GESTURES.items():
        page = showing(visitor, lesson)
        if lesson == "problem":  # The others have the parts of `stuck`, which test_any_screen checks.
            assert serious_faults(page) == []
        slider = page.get_by_role("slider", name=label, exact=True).first  # without a label, the player's
        page.keyboard.press("Tab")
        changes(visitor, source, column, partial(slider.press, "Home"))
        slider.blur()
        changes(visitor, source, column, partial(visitor.pull, f"{plot}-plot", start, end))
        assert page.locator(".lesson-text").evaluate("el => el.scrollHeight <= el.clientHeight"), lesson
        page.keyboard.press("ArrowRight")
    showing(visitor, "race")
    visitor.wait("race-plain", "m.data.y.length === 6")
    page.get_by_role("button", name="Run the full race").click()
    visitor.wait("race-plain", "m.data.y.length < 6")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator(".says")).to_contain_text("Cancelled")


def test_each_figure_fits_a_phone_and_follows_a_finger(browser, server):
    visitor = Visitor(browser, server, viewport={"width": 390, "height": 800}, has_touch=True, is_mobile=True)
    page = opened(visitor, "problem")
    screen = visitor.context.new_cdp_session(page)

    def swipe(plot, start, end):
        page.locator(f".{plot}").evaluate("el => el.scrollIntoView({block: 'center'})")
        path = np.linspace(visitor.at(plot, *start), visitor.at(plot, *end), 5).tolist()
        for kind, (x, y) in zip(["touchStart", *["touchMove"] * 4], path, strict=True):
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})

    for lesson, (plot, start, end, source, column, _) in GESTURES.items():
        showing(visitor, lesson)
        changes(visitor, source, column, partial(swipe, f"{plot}-plot", start, end))
        assert page.evaluate("document.documentElement.scrollWidth") == 390, lesson
        # Not a tap, which straight after a swipe may only stop its fling.
        page.get_by_role("button", name="Next ›").click()
    assert visitor.errors == []
    visitor.context.close()


def test_a_drag_may_begin_with_a_rest(visitor):
    page = opened(visitor, "problem")
    page.mouse.move(*visitor.at("pad-plot", 7, 3))
    page.mouse.down()
    page.wait_for_timeout(600)
    page.mouse.move(*visitor.at("pad-plot", 12, 3), steps=6)
    page.mouse.up()
    visitor.wait("pad-drawn", "m.data.y0.slice(7, 12).every((value) => value === 3)")


def test_the_ten_minute_route_leads_from_the_contents_to_the_recap(visitor):
    page = opened(visitor, "contents")
    assert serious_faults(page) == []
    page.evaluate("window.loadedOnce = true")
    page.get_by_role("link", name="Take the ten-minute route").click()
    for stop, lesson in enumerate(catalogue.ROUTE, 1):
        expect(showing(visitor, lesson).locator(".place")).to_contain_text(f"route, {stop} of 4")
        page.get_by_role("button", name="Next ›").click()
    assert serious_faults(showing(visitor, "recap")) == []
    page.get_by_role("link", name="A gap of 0 proves").press("Enter")
    expect(showing(visitor, "certificate").locator(".place")).to_contain_text("Solving the fused lasso")
    assert page.evaluate("window.loadedOnce")


def test_the_fusion_move_slides_to_the_minimum_and_presenting_hides_the_chrome(visitor):
    page = opened(visitor, "stuck")
    page.get_by_role("button", name="Make the fusion move").click()
    visitor.wait("fused-ball", f"Math.abs(m.data.x[0] - {visitor.column('fused-optimum', 'x')[0]}) < 1e-9")
    page.keyboard.press("p")
    expect(page.locator(".brand")).to_be_hidden()
    page.wait_for_url("**present=1")
    assert page.locator(".lesson-text").evaluate("el => el.scrollHeight <= el.clientHeight")
    page.keyboard.press("PageDown")
    showing(visitor, "soft-threshold")
    expect(page.locator(".brand")).to_be_hidden()
    page.keyboard.press("Escape")
    expect(page.locator(".brand")).to_be_visible()


def test_no_press_of_a_remote_control_is_lost_while_lessons_change(visitor):
    page = opened(visitor, "stuck")
    page.keyboard.press("r")
    page.keyboard.press("PageDown")  # before the server has answered
    expect(page.locator(".lesson-text h1")).to_have_text(catalogue.text("soft-threshold").title)
    for key in "PageDown", "p", "PageDown":  # as one lesson is drawn, and before the next has come
        page.keyboard.press(key)
    page.wait_for_url("**lesson=one-coordinate&present=1")
    showing(visitor, "one-coordinate")


def test_a_link_restores_points_moved_by_key_and_the_explorer_takes_them(visitor):
    page = opened(visitor, "three-cycles")
    page.get_by_label("its value").press("End")
    page.wait_for_url(re.compile("values=.*,2.5,"))
    page.reload()
    showing(visitor, "three-cycles")
    assert visitor.column("descent-points", "y")[4] == 2.5
    link = page.get_by_role("link", name="Open in the explorer").get_attribute("href")
    page.get_by_role("button", name="Reset", exact=True).last.click()
    visitor.wait("descent-points", "m.data.y[4] === 1.4")
    page.goto(visitor.server.url + link)
    expect(page.locator(".badge.good, .badge.doing")).to_be_visible()
    visitor.wait("fit-points", "m.data.y.length === 9")
    assert visitor.column("fit-points", "y")[4] == pytest.approx(2.5)
