"""What the Image page shows of an uploaded picture."""

import numpy as np
import pytest
import tifffile
from playwright.sync_api import expect

from explorer.files.images import as_rgb
from tests.browser.test_files import uploaded


@pytest.mark.parametrize("channels", [2, 5])
def test_each_channel_is_shown_in_its_hue(visitor, tmp_path, channels):
    y = np.random.default_rng(0).integers(0, 256, (channels, 12, 16), np.uint8)
    tifffile.imwrite(path := tmp_path / "stains.tif", y, imagej=True, metadata={"axes": "CYX"})
    uploaded(visitor.open("page=image&example=plus"), path)
    visitor.wait("input-image-colour", "m.data.image[0]?.length === 12 * 16")
    shown = visitor.model("input-image-colour", "Array.from(new Uint8Array(m.data.image[0].buffer))")
    expected = as_rgb(np.moveaxis(y, 0, -1), (0, 255))
    np.testing.assert_allclose(np.reshape(shown, (12, 16, 4))[..., :3], expected, atol=0.51)


def test_the_wipes_labels_and_the_keep_box_are_in_sight(visitor, tmp_path):
    np.save(path := tmp_path / "grain.npy", np.random.default_rng(0).normal(100, 5, (48, 48)))
    page = uploaded(visitor.open("page=image&example=plus"), path).page
    expect(page.get_by_text("Keep these settings")).to_be_in_viewport(ratio=1)
    page.locator(".fit-plot").hover()
    tool = page.locator(".fit-plot .bk-tool-icon-reset").bounding_box()
    visitor.wait("wipe-after", "m.visible")
    top = visitor.model("fit-plot", "m.inner_height") - visitor.model("wipe-after", "m.y") - 12
    assert page.locator(".fit-plot").bounding_box()["y"] + top >= tool["y"] + tool["height"]
