import re

import pytest
from playwright.sync_api import expect

from explorer.pages.lessons import catalogue

# For each lesson: the plot to drag on, from where to where, and the data source and column that must change.
GESTURES = {
    "stuck": ("fused", (-4.1, -1.7), (-3.5, -0.3), "fused-route", "y"),
    "soft-threshold": ("bowl", (2, 0), (0.5, 0), "rule-estimate", "y"),
    "lasso-descent": ("iterate", (12, 0), (3, 0), "iterates", "xs"),
    "one-coordinate": ("points", (-1, 1.5), (-1, 3.5), "slope-jumps", "x0"),
    "three-cycles": ("descent", (2, -1.3), (2, 2), "smoothing-trace", "y"),
    "free-lambda1": ("plain", (20, 0.7), (20, 2), "mixed-solved", "y"),
    "copy-number": ("whole", (1800, 0.5), (500, 0.5), "close-points", "y"),
    "two-dimensions": ("fit", (30, 20), (30, 32), "cut-fit", "y"),
    "groups-split": ("path", (2, 3), (0.5, 3), "split-cells", "value"),
    "lad-stalls": ("lad", (0, 0), (-1, 2.5), "lad-route", "x"),
}


def showing(visitor, lesson):
    expect(visitor.page.locator(".lesson-text h1")).to_have_text(catalogue.text(lesson).title)
    expect(visitor.page.locator(".says:not(.busy)")).to_be_visible()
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
    assert [*GESTURES, "race"] == list(catalogue.FILES)


def test_each_figure_can_be_grabbed_and_keys_lead_to_the_next(visitor):
    page = opened(visitor, "stuck")
    for lesson, (plot, start, end, source, column) in GESTURES.items():
        showing(visitor, lesson)
        changes(visitor, source, column, lambda: visitor.pull(f"{plot}-plot", start, end))  # noqa: B023
        assert page.locator(".lesson-text").evaluate("el => el.scrollHeight <= el.clientHeight"), lesson
        page.keyboard.press("ArrowRight")
    showing(visitor, "race")
    page.get_by_role("button", name="Run the race").click()
    visitor.wait("race-plain", "m.data.y.length > 0")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator(".says")).to_contain_text("Cancelled")


def test_the_fusion_move_slides_to_the_minimum_and_presenting_hides_the_chrome(visitor):
    visitor.page.goto(f"{visitor.server.url}?page=lessons")
    page = showing(visitor, "stuck")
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
