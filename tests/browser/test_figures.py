import io

from PIL import Image
from playwright.sync_api import expect


def test_a_figure_downloads_at_the_size_that_is_typed(visitor):
    page = visitor.open("page=signal&example=nile").page
    page.get_by_role("button", name="Download").click()
    page.get_by_text("Figure size").click()
    size = page.get_by_label("Such as 1600x900")
    size.fill("huge")
    page.get_by_role("button", name="Figure: path (SVG)").click()
    expect(page.get_by_text("Nothing was downloaded: a size is written as")).to_be_visible()

    page.get_by_role("button", name="Download").click()
    size.fill("1200x500")
    page.keyboard.press("Escape")
    name, content = visitor.download("Figure: fit (PNG)")
    assert (name, Image.open(io.BytesIO(content)).size) == ("nile-fit-figure.png", (1200, 500))
