"""The Image page with a noise model, and its large view."""

import io

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from explorer.denoise import denoise
from explorer.examples.images import photon_counts, through_camera
from tests.browser.test_files import uploaded
from tests.browser.test_image_page import settled
from tests.browser.test_workbench import press


@pytest.mark.parametrize(
    ("example", "picture", "finding"),
    [
        ("photons", photon_counts(0, 12), "Photon noise, about 4 grey levels a count"),
        ("coffee", through_camera(0, 60), "Camera noise"),
    ],
)
def test_the_browser_applies_lam1_in_the_fitted_space(visitor, example, picture, finding):
    page = settled(visitor.open(f"page=image&example={example}")).page
    expect(page.locator(".finding")).to_contain_text(finding)
    expect(page.locator(".objective")).to_contain_text("z: the picture")
    assert visitor.column("noise-measured", "x").size > 3
    assert float(visitor.readout("PSNR").removesuffix(" dB")) > picture.psnr(picture.y) + 2
    page.evaluate("() => { WebSocket.prototype.send = () => {} }")
    visitor.type("lam1-box", 15)
    visitor.frames()
    exact = picture.planes(denoise(picture, 15, visitor.value("lam2"), noise="auto").values)
    assert np.sqrt(np.mean(np.square(visitor.image("fit-image") - exact.mean(axis=0)[0]))) < 0.01


def test_pin_compares_the_two_penalties(visitor):
    page = settled(visitor.open("page=image&example=plus&lam1=0&large=1&wipe=1")).page
    fused = visitor.image("fit-image")
    press(visitor, "Pin to compare")
    press(visitor, "Isotropic TV")
    expect(page.locator(".objective")).to_contain_text("∇")
    settled(visitor).wait("wipe-after", "m.text === 'Isotropic TV'")
    assert visitor.model("wipe-before", "m.text") == "Pinned: Fused lasso, λ₂ = 1.2"
    np.testing.assert_array_equal(visitor.image("wiped"), fused[:, :32])
    assert np.abs(visitor.image("fit-image") - fused).max() > 0.1


@pytest.mark.parametrize("side", [690, 2000])
def test_fine_stripes_reduce_to_grey_and_are_whole_at_actual_size(visitor, tmp_path, side):
    Image.fromarray(np.tile(np.array([0, 255], np.uint8), (side, side // 2))).save(
        path := tmp_path / "lines.png"
    )
    page = uploaded(visitor.open("page=image&example=plus"), path).page

    def spread():
        visitor.frames(6)
        shot = np.array(Image.open(io.BytesIO(page.locator(".fit-plot").screenshot())).convert("L"))
        return shot[100:200, 300:450].std()

    press(visitor, "1:1")
    expect(page.locator(".magnification")).to_have_text("100%")
    visitor.wait("solved", "m.data.dw[0] === m.data.image[0].shape[1]")
    left, right, *_ = visitor.ranges("fit-plot")
    assert right - left == visitor.model("fit-plot", "m.inner_width") > 900
    assert spread() > 120
    press(visitor, "Fit")
    expect(page.locator(".magnification")).not_to_have_text("100%")
    visitor.wait("seen", f"m.data.dh[0] >= {side}")
    assert spread() < 90  # Skipping pixels gives 127.
