import io

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from explorer.plots.graph_plot import MOST_DOTS

MARKUP = "<img src=x onerror=alert(1)>"


def test_two_files_are_opened_together_and_a_question_is_answered(visitor, tmp_path):
    nodes, edges = tmp_path / "nodes.csv", tmp_path / "edges.csv"
    nodes.write_text(f"name,reading\n{MARKUP},0\nb,0\nc,6\n")
    edges.write_text(f"from,to\n{MARKUP},b\nb,c\nc,zed\n")
    page = visitor.open("page=graph").page
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Open a file").click()
    chooser.value.set_files([edges, nodes])
    page.get_by_role("button", name="leave out 1 edge").click()
    expect(page.locator(".example-control option:checked")).to_contain_text("nodes.csv")
    page.get_by_role("button", name="Done").click()
    visitor.type("lam2-box", 1)
    visitor.wait("fit-nodes", "m.data.value.join() === '0.5,0.5,5'")
    page.mouse.move(*visitor.at("fit-plot", *(visitor.column("fit-nodes", axis)[0] for axis in "xy")))
    expect(page.locator(".bk-tooltip-content")).to_contain_text(MARKUP)
    assert page.locator("img").count() == 0
    assert visitor.download("Values and groups (CSV)")[1].endswith(b"b,0.5,0\nc,5,1\n")


def test_a_large_graph_is_painted_from_its_values(visitor, tmp_path):
    side = int(np.sqrt(MOST_DOTS)) + 2
    x, y = np.divmod(np.arange(side**2), side)
    values = 500 + 9 * (x > 10) + np.random.default_rng(0).normal(size=x.size)
    names = [f"<b>{i}" for i in range(x.size)]
    pd.DataFrame({"name": names, "x": x, "y": y, "depth": values}).to_csv(
        path := tmp_path / "p.csv", index=False
    )
    page = visitor.open("page=graph").page
    visitor.upload(path)
    page.get_by_role("button", name="Done").click()
    visitor.settled().drag("lam2", 0.3)
    fit = pd.read_csv(io.BytesIO(visitor.settled().download("Values and groups (CSV)")[1]))[
        "value"
    ].to_numpy()
    visitor.wait("fit-values", f"Math.abs(m.data.value[0] - {fit[0]}) < 1e-4")
    visitor.frames()
    shown = np.array(visitor.model("fit-picture", "Array.from(m.data.node[0])"))
    assert set(shown) == {-1, *range(x.size)}
    np.testing.assert_allclose(
        visitor.image("fit-picture").ravel()[shown >= 0], fit[shown[shown >= 0]], rtol=1e-6
    )
    page.mouse.move(*visitor.at("fit-plot", 5, 30))
    expect(page.locator(".bk-tooltip-content")).to_contain_text(names[5 * side + 30])
