import numpy as np
import pytest
from playwright.sync_api import expect

import solvers
from explorer.examples.tables import diabetes, tecator
from explorer.plots import theme


def standardised(table, beta):
    return beta * np.linalg.norm(table.X - table.X.mean(axis=0), axis=0)


def lasso(lam):
    table = diabetes()
    return standardised(
        table, solvers.regression_path(table.X, table.y, solvers.Lasso(), [lam], tol=1e-12).betas[0]
    )


def test_diabetes_follows_the_slider_the_validation_and_the_path(visitor):
    page = visitor.open("page=regression").page
    visitor.drag("lam1", 0.45)
    visitor.settled()
    np.testing.assert_allclose(visitor.column("coefficients", "y"), lasso(visitor.value("lam1")), atol=0.01)
    assert "bmi" in visitor.model("path-lines-labels", "m.data.text")

    visitor.wait("validation-choices", "m.data.x.length === 2")
    page.get_by_role("button", name="One standard error").click()
    visitor.wait("lam1", f"m.value === {visitor.column('validation-choices', 'x')[1]}")
    page.mouse.click(*visitor.at("path-plot", 400, 300))
    visitor.wait("lam1", "Math.abs(m.value / 400 - 1) < 0.05")
    page.get_by_role("button", name="Entries and exits").click()
    rows = page.locator(".listing tbody tr")
    expect(rows.nth(0)).to_have_text("949.4bmienters")
    expect(rows.nth(1)).to_have_text("889.3ltgenters")
    rows.first.click()
    expect(page.locator(".readouts")).to_contain_text("1 of 10")
    assert page.evaluate("document.documentElement.scrollHeight <= innerHeight")


def colours(visitor, source):
    return visitor.model(source, "Object.fromEntries(m.data.name.map((name, i) => [name, m.data.colour[i]]))")


def test_a_logistic_fit_keeps_its_colours_names_its_lines_and_predicts(visitor, tmp_path):
    page = visitor.open("page=regression&example=cancer").page
    expect(page.locator(".objective")).to_contain_text("log(1 + exp")
    before = colours(visitor, "path-lines")
    assert len(set(before.values())) == 11
    assert before.items() <= colours(visitor, "coefficients").items()

    lines = visitor.model(
        "path-lines", "m.data.name.map((name, i) => [m.data.ys[i].at(-4), name, m.data.xs[i].at(-4)])"
    )
    y, grey, x = min(line for line in lines if before[line[1]] == theme.FADED)
    page.mouse.move(*visitor.at("path-plot", x, y))
    expect(page.locator(".bk-tooltip-content")).to_contain_text(grey)

    visitor.choose("penalty", "Elastic net")
    expect(page.locator(".ridge-box")).to_be_visible()
    assert before.items() <= colours(visitor.settled(), "coefficients").items()

    sick = [0] * 7 + [1, 0, 0] + [1] * 10
    (tmp_path / "old.csv").write_text("dose,sick\n" + "".join(f"{i},{'ny'[s]}\n" for i, s in enumerate(sick)))
    (tmp_path / "new.csv").write_text("name,dose\n<b>a,1\nb,18\n")
    visitor.upload(tmp_path / "old.csv")
    page.get_by_role("dialog").get_by_role("button", name="Done").click()
    expect(page.locator(".heading")).to_contain_text("so the fit is logistic")
    visitor.upload(tmp_path / "new.csv")
    expect(page.locator(".listing")).to_contain_text("probability of y")
    rows = visitor.download("Predictions (CSV)")[1].decode().split()
    assert [row.split(",")[-1] for row in rows] == ["class", "n", "y"]


def test_the_slider_needs_no_server(visitor):
    visitor.open("page=regression&axis=bound")
    visitor.page.evaluate("() => { WebSocket.prototype.send = () => {} }")
    visitor.drag("lam1", 0.8)
    visitor.frames()
    exact = lasso(visitor.value("lam1"))
    # Between two points of the grid the path is straight, unless a coefficient enters there.
    np.testing.assert_allclose(visitor.column("coefficients", "y"), exact, atol=5)
    assert visitor.model("path-cursor", "m.location") == pytest.approx(np.abs(exact).sum(), rel=0.01)


def test_fused_regression_has_two_live_sliders_and_a_rival(visitor):
    visitor.open("page=regression&example=tecator&compare=lasso")
    visitor.drag("lam2", 0.4)
    visitor.drag("lam1", 0.3)
    visitor.settled()
    table = tecator()
    fit = solvers.fused_regression(
        table.X, table.y, visitor.value("lam1"), visitor.value("lam2"), standardize=True
    )
    np.testing.assert_allclose(visitor.column("coefficients", "y"), standardised(table, fit.beta), atol=1e-4)
    visitor.wait("other-coefficients", "m.data.y.some((value) => value !== 0)")


def test_twenty_thousand_columns_draw_only_the_active_ones(visitor):
    visitor.open("page=regression&example=simulation&columns=20000")
    visitor.drag("lam1", 0.3)
    drawn = visitor.settled().column("coefficients", "y")
    assert drawn.size < 400
    assert f"{np.count_nonzero(drawn)} of 20,000" == visitor.readout("Non-zero")


def test_the_player_shows_the_iterates_converge(visitor):
    page = visitor.open("page=regression").page
    page.get_by_role("button", name="Watch the descent").click()
    page.get_by_label("Speed").select_option("500")
    expect(page.locator(".badge")).to_contain_text("Ended at the optimum")
    visitor.frames()
    np.testing.assert_allclose(visitor.column("coefficients", "y"), lasso(88), atol=1e-3)
