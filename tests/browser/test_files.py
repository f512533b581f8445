import io
import subprocess
import sys

import numpy as np
import pandas as pd
import tifffile
from PIL import Image
from playwright.sync_api import expect

import solvers
from explorer.data import Signal
from explorer.examples.images import plus
from explorer.pages.signal.prepared import PreparedSignal
from tests.browser.harness import Visitor

MARKUP = "<img src=x onerror=alert(1)>"


def uploaded(visitor, path):
    visitor.upload(path)
    expect(visitor.page.locator(".example-control option:checked")).to_contain_text(path.name)
    return visitor.settled()


def table(content):
    return pd.read_csv(io.BytesIO(content))


def steps(size=120):
    return np.repeat([0.0, 4, -2], size // 3) + np.random.default_rng(0).normal(0, 0.3, size).round(3)


def test_a_table_opens_at_the_automatic_choice_and_its_downloads_hold_the_fit(visitor, browser, tmp_path):
    y, path = steps(), tmp_path / "my data.csv"
    rows = [f"{i};{value:.3f};{2 * value:.3f}".replace(".", ",") for i, value in enumerate(y)]
    path.write_text("\n".join([f"position;{MARKUP};double", *rows]), "utf-16")
    y = y.round(3)
    page = visitor.open("page=image&example=plus").page
    visitor.upload(path)
    preview = page.get_by_role("dialog")
    preview.get_by_role("button", name=MARKUP).click()
    expect(preview.get_by_label(f"Role of {MARKUP}")).to_have_value("value")
    for column, values in ("double", 2 * y), (MARKUP, y):
        preview.get_by_label(f"Role of {column}").select_option("value")
        visitor.wait(
            "lam2", f"m.value === {PreparedSignal.of(Signal(np.arange(120.0), values)).opening_lam2()}"
        )
    expect(preview).to_contain_text("120 rows")
    assert preview.bounding_box()["height"] > 200
    assert page.locator("img").count() == 0
    preview.get_by_role("button", name="Done").click()

    visitor.type("lam2-box", 3)
    fit = solvers.fused_lasso(y, 0, 3)
    name, content = visitor.settled().download("Fused lasso: Fit and groups (CSV)")
    assert name == "my-data-fit.csv"
    np.testing.assert_allclose(table(content)["fit"], fit.beta, atol=1e-12)
    assert len(table(visitor.download("Fused lasso: Segments (CSV)")[1])) == fit.n_groups
    assert table(visitor.download("Detected changes: Segments (CSV)")[1])["count"].tolist() == [40] * 3
    assert Image.open(io.BytesIO(visitor.download("Figure: fit (PNG)")[1])).width > 900

    stranger = Visitor(browser, visitor.server)
    stranger.open(page.url.partition("?")[2])
    expect(stranger.page.locator(".note")).to_contain_text("a link does not carry")
    assert "my data" not in stranger.page.locator(".example-control").inner_text()
    stranger.context.close()


def test_a_bad_file_leaves_the_data_and_an_ambiguous_one_asks(visitor, tmp_path):
    page = visitor.open("example=nile").page
    for name, content, cause in ("empty.csv", b"", "empty"), ("paper.pdf", b"%PDF-1.4\n\x00\x01", "PDF"):
        (tmp_path / name).write_bytes(content)
        visitor.upload(tmp_path / name)
        expect(page.locator(".note")).to_contain_text(name)
        assert page.locator(".note").inner_text().count(name) == 1
        expect(page.locator(".note")).to_contain_text(cause)
    assert visitor.settled().column("fit-points", "y").size == 100

    page.evaluate(
        """(text) => {
            const clipboardData = new DataTransfer()
            clipboardData.setData("text/plain", text)
            document.body.dispatchEvent(new ClipboardEvent("paste", {clipboardData, bubbles: true}))
        }""",
        "day\tsales\n01/02/2024\t5\n03/04/2024\t7\n02/05/2024\t6\n",
    )
    page.get_by_role("dialog").get_by_role("alert").get_by_role("button").first.click()
    visitor.wait("fit-points", "m.data.y.length === 3")


def test_a_dropped_table_is_regressed_with_grouped_factors(visitor):
    rng = np.random.default_rng(0)
    size, kind = rng.normal(size=60).round(2), rng.choice(["a", "b", "c"], 60)
    price = (3 * size + 4 * (kind == "b") + rng.normal(size=60)).round(2)
    text = pd.DataFrame({"=size": size, "kind": kind, "price": price}).to_csv(index=False)
    page = visitor.open("page=regression").page
    page.evaluate(
        """(text) => {
            const dataTransfer = new DataTransfer()
            dataTransfer.items.add(new File([text], "houses.csv"))
            document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}))
        }""",
        text,
    )
    page.get_by_role("dialog").get_by_role("button", name="Done").click()
    visitor.wait("validation-choices", "m.data.x.length === 2")
    visitor.wait("lam1", f"m.value === {visitor.column('validation-choices', 'x')[1]}")
    got = table(visitor.settled().download("Coefficients, in the file's units and standardised (CSV)")[1])
    X = np.column_stack([size, kind == "b", kind == "c"])
    fit = solvers.regression_path(X, price, solvers.GroupLasso([0, 1, 1]), [visitor.value("lam1")], tol=1e-12)
    np.testing.assert_allclose(got["coefficient"], [fit.intercepts[0], *fit.betas[0]], atol=1e-2)
    assert not got["term"].str.startswith("=").any()


def test_a_colour_stack_shows_in_colour_slice_by_slice(visitor, tmp_path):
    stack = np.zeros((5, 20, 30, 3), np.uint8)
    stack[..., 0] = np.arange(50, 300, 50)[:, None, None]
    tifffile.imwrite(tmp_path / "red.tif", stack, photometric="rgb")
    page = uploaded(visitor.open("example=nile"), tmp_path / "red.tif").page
    page.get_by_label("Fit the stack as one volume").uncheck()
    visitor.type("lam2-box", 40)
    page.get_by_label("Slice").fill("4")
    visitor.wait("solved", "m.data.lam2[0] === 40 && m.data.image[0][0] === 250")
    red, green, blue, _ = visitor.model(
        "fit-image-colour", "Array.from(new Uint8Array(m.data.image[0].buffer, 0, 4))"
    )
    assert (red > 240, green, blue) == (True, 0, 0)
    np.testing.assert_array_equal(tifffile.imread(io.BytesIO(visitor.download("Fit (TIFF)")[1])), stack)


def test_a_50_mb_image_is_previewed_by_region_and_exported_whole(visitor, tmp_path):
    rng = np.random.default_rng(0)
    y = np.kron(rng.uniform(0, 50, (25, 25)), np.ones((100, 101))) + rng.normal(0, 1, (2500, 2525))
    np.save(path := tmp_path / "large.npy", y)
    assert path.stat().st_size > 50e6
    page = uploaded(visitor.open("page=image&example=plus"), path).page
    assert visitor.image("fit-image").size < 900**2
    visitor.choose("kind", "No model: fit the values as they are")
    expect(page.locator(".finding")).to_have_count(0)
    visitor.settled().plots_fit()

    visitor.zoom("fit-plot", 1200, 1200, -350, times=3)
    visitor.wait("solved", "m.data.dw[0] === m.data.image[0].shape[1]")
    visitor.model("solved", "{ window.seen = []; m.change.connect(() => seen.push(m.data.preview[0])) }")
    visitor.type("lam2-box", 0.1)
    visitor.settled().wait("solved", "m.data.lam2[0] === 0.1 && !m.data.preview[0]")
    assert page.evaluate("seen[0]")
    exported = np.load(io.BytesIO(visitor.download("Fit (npy)")[1]))
    fit = solvers.fused_lasso(y, 0, 0.1)
    assert np.linalg.norm(exported - fit.beta) <= 2 * np.sqrt(2e-6 * fit.objective)
    left, top = visitor.model("solved", "[m.data.x[0], m.data.y[0]]")
    drawn = visitor.image("fit-image")
    np.testing.assert_allclose(drawn, exported[top:, left:][: len(drawn), : drawn.shape[1]], atol=1e-4)


def test_the_snippet_reproduces_the_download(visitor, tmp_path):
    visitor.open("page=image&example=plus&refit=1&lam3=2")
    exported = np.load(io.BytesIO(visitor.download("Fit (npy)")[1]))
    code = (
        visitor.download("Python that reproduces it")[1].decode() + "import numpy; numpy.save('out', result)"
    )
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True, capture_output=True)
    np.testing.assert_array_equal(np.load(tmp_path / "out.npy"), exported)
    y = plus(0, 64, 1.0).y
    np.testing.assert_allclose(exported, solvers.refit(y, solvers.fused_lasso(y, 0.1, (2, 1.2))), atol=1e-9)
    np.testing.assert_allclose(visitor.image("fit-image"), exported, atol=1e-5)
