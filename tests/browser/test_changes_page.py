"""The Signal page's detected changes, table of segments, tooltips and straight pieces."""

import numpy as np
import pytest
from playwright.sync_api import expect

import solvers
from explorer.examples.signals import bends, coriell, nile
from tests.browser.test_workbench import press


def legend(visitor):
    items = "m.center.find((part) => part.items).items"
    return visitor.model(
        "fit-plot", f"{items}.filter((item) => item.visible).map((item) => item.label.value)"
    )


def test_segments_sort_and_zoom_and_a_point_tells_its_level_and_label(visitor):
    genome, page = coriell("Coriell.05296"), visitor.open("changes=1&lower=segments").page
    found = solvers.find_changes(genome.y, breaks=genome.breaks)
    table = page.locator(".segment-table")
    expect(table).to_contain_text(f"Detected segments: {found.levels.size}")
    assert np.nanmin(visitor.column("detected", "y")) == found.levels.min()
    table.get_by_role("button", name="level").click()
    lowest = int(found.levels.argmin())
    expect(table.locator("tbody td").first).to_have_text(str(lowest + 1))
    table.locator("tbody tr").first.click()
    visitor.wait("fit-plot", "m.below[0].axis_label.startsWith('position on chromosome')")
    visitor.wait("fit-points", "m.data.segment?.length < 200")
    point = found.starts[lowest]
    page.mouse.move(*visitor.at("fit-plot", genome.x[point], genome.y[point]))
    expect(page.locator(".bk-tooltip-row-value").first).to_have_text(genome.labels[point])
    expect(page.locator(".bk-tooltip-row-value").last).to_have_text(str(lowest + 1))


def test_events_follow_the_zoom_and_shade_their_groups(visitor):
    page, events = visitor.open("example=nile&zoom=1890,1910").page, solvers.fusion_path(nile().y).events
    expect(page.locator(".event-table")).to_contain_text("in view")
    assert page.locator(".event-table tbody tr").count() < 40
    page.locator(".event-table tbody tr").last.hover()
    visitor.wait("pointed-left", "m.visible && m.left === 1870.5 && m.right === 1898.5")
    page.mouse.move(600, 60)
    visitor.wait("pointed-right", "!m.visible")
    page.mouse.move(*visitor.at("path-plot", events.lam2[-1], events.value[-1]))
    visitor.wait("pointed-right", "m.visible && m.left === 1898.5 && m.right === 1970.5")
    assert legend(visitor) == ["data", "fit"]
    visitor.type("lam1-box", 1)
    visitor.settled()
    assert legend(visitor) == ["data", "fit", "gain"]


def test_straight_pieces_follow_the_slider(visitor):
    signal, page = bends(0, 200, 0.4), visitor.open("example=bends").page
    visitor.drag("lam2", 0.45)
    fit = solvers.trend_filter(signal.y, visitor.settled().value("lam2"), signal.x, tol=1e-9)
    assert visitor.value("lam2") != 60
    expect(page.locator(".segment-table")).to_contain_text(f"Straight pieces: {visitor.readout('Pieces')}")
    drawn = np.interp(signal.x, visitor.column("fit-trace", "x"), visitor.column("fit-trace", "y"))
    assert np.linalg.norm(drawn - fit.beta) == pytest.approx(0, abs=1.1 * np.sqrt(2e-6 * fit.objective))
    press(visitor, "Fused lasso")
    page.wait_for_url("**penalty=fused**")
    expect(page.locator(".readouts")).to_contain_text("Groups")
