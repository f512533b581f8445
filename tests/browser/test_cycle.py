import re

import numpy as np
from playwright.sync_api import expect

import solvers
from explorer.examples.graphs import roads
from explorer.examples.signals import few_points


def at_state(visitor, index):
    expect(visitor.page.locator(".player .counter")).to_have_text(re.compile(f"^{index} of"))
    visitor.frames()


def test_the_player_plays_steps_and_scrubs_through_the_solvers_states(visitor):
    page = visitor.open("example=figure7").page
    states = list(solvers.smoothing_cycle(few_points(0, 9, 0.6).y, 0.01, 0.3, grain="move"))
    page.get_by_role("button", name="Watch the cycle").click()
    page.get_by_label("Speed").select_option("30")
    expect(page.locator(".badge")).to_contain_text("Ended at the optimum")
    at_state(visitor, len(states) - 1)

    page.get_by_role("button", name="Reset").click()
    at_state(visitor, 0)
    for key in ["ArrowRight"] * 4 + ["ArrowLeft"]:
        page.keyboard.press(key)
    page.wait_for_url("**step=3")
    at_state(visitor, 3)
    [event] = states[3].events
    assert visitor.column("fit-bars-1", "y").tolist() == [states[3].beta[event.node]]
    expect(page.locator(".phases [aria-current]")).to_have_text(states[3].phase)
    expect(page.locator(".event-log tr.current")).to_contain_text("Moved")

    page.get_by_label("State", exact=True).fill("12")
    at_state(visitor, 12)
    assert set(visitor.column("fit-trace", "y")[1:-1]) == set(states[12].beta)
    page.wait_for_url("**step=12")
    page.reload()
    at_state(visitor, 12)
    page.keyboard.press(" ")
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    page.get_by_role("button", name="Exact fit").click()
    assert visitor.settled().column("fusions", "x").size > 0


def test_descent_alone_is_shown_to_be_stuck(visitor):
    visitor.page.goto(f"{visitor.server.url}?example=figure7&mode=cycle&moves=descent&lam2=1&step=999")
    expect(visitor.page.locator(".badge.bad")).to_contain_text("Stuck")
    assert visitor.column("distances", "y0")[-1] > 0.01


def test_an_image_marks_where_merge_only_differs(visitor):
    page = visitor.page
    page.goto(f"{visitor.server.url}?page=image&example=plus&size=24&mode=cycle&step=999")
    expect(page.locator(".badge.bad")).to_contain_text("Stuck")
    visitor.wait("stills", "m.data.difference[0]?.some((value) => !isNaN(value))")
    page.get_by_role("button", name="With splits").click()
    expect(page.locator(".badge.good")).to_be_visible()
    visitor.wait("stills", "m.data.difference[0].every(isNaN)")


def test_the_graph_follows_the_sliders(visitor):
    visitor.open("page=graph")
    visitor.drag("lam2", 0.5)
    visitor.drag("lam1", 0.1)
    visitor.settled()
    network = roads(0, 120, 0.7)
    fit = solvers.fused_lasso_graph(network.y, network.edges, visitor.value("lam1"), visitor.value("lam2"))
    np.testing.assert_array_equal(visitor.column("fit-nodes", "value"), fit.beta)
    assert visitor.column("fit-fused", "value").size == (np.diff(fit.beta[network.edges]) == 0).sum()
    visitor.page.get_by_role("button", name="Watch the cycle").click()
    visitor.page.get_by_label("Speed").select_option("30")
    expect(visitor.page.locator(".badge")).to_have_text(re.compile("Stuck|Ended"))


def test_a_link_plays_by_itself_and_again_after_a_change(visitor):
    page = visitor.page
    page.goto(f"{visitor.server.url}?example=nile&mode=cycle")
    expect(page.locator(".player .counter")).to_have_text(re.compile(r"^([2-9]|\d\d+) of"))
    page.get_by_label("Speed").select_option("30")
    expect(page.locator(".badge.good")).to_be_visible()
    visitor.type("lam2-box", 300)
    expect(page.locator(".objective .lam2")).to_have_text("300")
    visitor.drag("lam2", 0.5)
    dragged = visitor.value("lam2")
    page.wait_for_url(f"**lam2={dragged}*")
    page.keyboard.press("Home")
    page.wait_for_url("**step=0")
    assert visitor.value("lam2") == dragged
