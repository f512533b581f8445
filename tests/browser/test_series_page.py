"""Files with several series, with a question, with missing-value codes, or for another page."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from tests.browser.test_files import MARKUP, table
from tests.browser.test_workbench import press

RNG = np.random.default_rng(0)


def written(path, **columns):
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def test_series_are_stepped_through_with_the_settings_kept_and_shown_together(visitor, tmp_path):
    levels, names = np.array([[10, 10], [20, 26], [5, 1]]), ["north", MARKUP, "=east"]
    y = levels.repeat(30, axis=1) + RNG.normal(0, 0.2, (3, 60))
    path = written(
        tmp_path / "sites.csv", day=np.tile(np.arange(60), 3), site=np.repeat(names, 60), value=y.ravel()
    )
    page = visitor.open("example=nile").page
    visitor.upload(path)
    visitor.wait("overview", "m.data.name.length === 3")
    press(visitor, "Done")
    ends = visitor.model("overview", "m.data.image.map((row) => [row[0], row[row.length - 1]])")
    np.testing.assert_allclose(ends, levels, atol=0.15)
    visitor.type("lam2-box", 2)
    visitor.settled()
    press(visitor, "Next ›")
    visitor.wait("fit-points", "m.data.y[0] > 15")
    assert visitor.settled().value("lam2") == 2
    page.mouse.click(*visitor.at("overview-plot", 30, 2.5))
    expect(page.locator(".series-control option:checked")).to_have_text("=east")
    every = table(visitor.settled().download("Detected changes: Segments of every series (CSV)")[1])
    assert every["sample"].tolist() == ["north", MARKUP, MARKUP, "'=east", "'=east"]
    assert page.locator("img").count() == 0


def test_a_weak_guess_asks_and_codes_can_be_declared_missing(visitor, tmp_path):
    flow = np.where(np.arange(80) % 16 == 3, -200, RNG.normal(2, 0.1, 80).round(3))
    path = written(
        tmp_path / "two.csv", year=np.arange(1900, 1980), rain=RNG.normal(50, 5, 80).round(2), flow=flow
    )
    preview = visitor.open("example=figure7").page.get_by_role("dialog")
    visitor.upload(path)
    expect(preview.get_by_role("alert")).to_contain_text("clearly")
    assert visitor.column("fit-points", "y").size == 9
    preview.get_by_role("button", name="flow").click()
    expect(preview).to_contain_text("200")
    visitor.wait("fit-points", "m.data.y.length === 80")
    preview.get_by_label("Missing-value codes").fill("-200")
    preview.get_by_label("Missing-value codes").press("Enter")
    visitor.wait("fit-points", "m.data.y.length === 75")


def test_a_regression_is_offered_its_page_and_an_error_stays_where_it_was_dropped(visitor, tmp_path):
    page = visitor.open("page=graph").page
    for name, content in ("cut.png", b"\x89PNG\r\n\x1a\n\x00"), ("words.csv", b"name\nAda\nAda\nBo\n"):
        (tmp_path / name).write_bytes(content)
        visitor.upload(tmp_path / name)
        expect(page.locator(".note")).to_contain_text(name)
        assert "page=graph" in page.url
    visitor.open("example=nile")
    visitor.upload(
        written(tmp_path / "trial.csv", **{name: RNG.normal(size=40) for name in ("age", "dose", "bmi", "y")})
    )
    press(visitor, "Open it on the Regression page")
    page.wait_for_url("**page=regression**")
    expect(page.locator(".example-control option:checked")).to_contain_text("trial.csv")


def test_a_reload_warns_and_the_same_file_then_reopens_as_it_was(visitor, tmp_path):
    path = written(
        tmp_path / "two.csv", year=np.arange(1900, 1980), rain=RNG.normal(size=80), flow=RNG.normal(9, 1, 80)
    )
    page, warnings = visitor.open("example=nile").page, []
    page.on("dialog", lambda dialog: (warnings.append(dialog.type), dialog.accept()))
    visitor.upload(path)
    page.get_by_role("dialog").get_by_role("button", name="flow").click()
    visitor.wait("fit-points", "m.data.y.length === 80")
    page.get_by_label("Show the detected changes").uncheck()
    visitor.type("lam2-box", 0.75)
    visitor.settled().page.wait_for_url("**lam2=0.75**")
    page.reload()
    assert warnings == ["beforeunload"]
    visitor.settled().upload(path)
    visitor.wait("fit-points", "m.data.y.length === 80 && m.data.y[0] > 4")
    assert visitor.settled().value("lam2") == 0.75
    expect(page.get_by_label("Show the detected changes")).not_to_be_checked()
