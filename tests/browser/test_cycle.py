import re

import numpy as np
from playwright.sync_api import expect

import solvers
from explorer.examples.graphs import roads
from explorer.examples.signals import few_points
from tests.browser.test_any_screen import serious_faults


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
    fused = np.diff(fit.beta[network.edges]).ravel() == 0
    np.testing.assert_array_equal(~np.isnan(visitor.column("fit-edges", "value")), fused)
    visitor.page.get_by_role("button", name="Watch the cycle").click()
    visitor.page.get_by_label("Speed").select_option("500")
    expect(visitor.page.locator(".badge")).to_have_text(re.compile("Stuck|Ended"))


def test_a_link_plays_by_itself_and_again_after_a_change(visitor):
    page = visitor.page
    page.goto(f"{visitor.server.url}?example=nile&mode=cycle")
    expect(page.locator(".player .counter")).to_have_text(re.compile(r"^([2-9]|\d\d+) of"))
    page.get_by_label("Speed").select_option("500")
    expect(page.locator(".badge.good")).to_be_visible()
    visitor.type("lam2-box", 300)
    expect(page.locator(".objective .lam2")).to_have_text("300")
    visitor.drag("lam2", 0.5)
    dragged = visitor.value("lam2")
    page.wait_for_url(f"**lam2={dragged}*")
    page.keyboard.press("Home")
    page.wait_for_url("**step=0")
    assert visitor.value("lam2") == dragged


def test_a_genome_opens_on_single_moves_and_the_close_up_can_be_moved_or_left(visitor):
    page = visitor.open("example=coriell").page
    page.get_by_role("button", name="Watch the cycle").click()
    expect(page.locator(".event-log")).to_contain_text("Moved")
    page.get_by_role("button", name="Reset").click()
    at_state(visitor, 0)
    [left] = visitor.column("close-box", "left")
    assert visitor.column("close-points", "y").size == 12
    page.locator(".fit-plot").click(position={"x": 150, "y": 70})
    page.wait_for_url("**at=*")
    visitor.wait("close-box", f"m.data.left[0] < {left}")
    page.get_by_role("button", name="All the data").click()
    expect(page.locator(".close-plot")).to_have_count(0)
    page.get_by_role("button", name="Play").click()
    page.get_by_label("Speed").select_option("100")
    expect(page.locator(".badge.good")).to_be_visible()
    visitor.frames()
    bars = visitor.column("fit-bars-0", "y").size
    expect(page.locator(".readouts div", has_text="Groups").last).to_have_text(f"Groups{bars}")
    assert visitor.column("tree-forks", "x").size > 0


def test_no_event_is_cut_on_a_laptop(visitor):
    page = visitor.page
    page.set_viewport_size({"width": 1366, "height": 768})
    page.goto(f"{visitor.server.url}?example=coriell&mode=cycle&closeup=1&step=50")
    at_state(visitor, 50)
    visitor.plots_fit()
    visitor.frames()
    box, head = (page.locator(f".event-log {part}").bounding_box() for part in (".scroller", "thead"))
    rows = [row.bounding_box() for row in page.locator(".event-log tbody tr").all()]
    top = head["height"] + box["y"] + 1
    assert min(abs(row["y"] - top) for row in rows) < 1.5
    assert rows[0]["y"] < top < rows[-1]["y"] + rows[-1]["height"] <= box["y"] + box["height"] <= 768
    assert rows[-1]["width"] <= box["width"]
    assert serious_faults(page) == []
