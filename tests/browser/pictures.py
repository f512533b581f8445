"""``python -m tests.browser.pictures``: takes the pictures in docs/pictures."""

import io

import numpy as np
from PIL import Image

import solvers
from explorer.examples.images import through_camera
from tests.browser.harness import ROOT, Visitor, chromium, serve

FOLDER = ROOT / "docs" / "pictures"
PAGES = ("signal", "image", "graph", "regression")


def screenshot(visitor):
    return Image.open(io.BytesIO(visitor.page.screenshot())).convert("RGB")


def save(visitor, name):
    screenshot(visitor).quantize(256, dither=Image.Dither.NONE).save(FOLDER / f"{name}.png", optimize=True)


def animate_stuck(visitor):
    """Drag the start about, then make the fusion move."""
    page, frames = visitor.page, []

    def shoot(milliseconds):
        frames.append((screenshot(visitor).resize((1024, 576), Image.Resampling.LANCZOS), milliseconds))

    page.goto(f"{visitor.server.url}?page=lessons&lesson=stuck&present=1")
    page.wait_for_selector(".says:not(.busy)")
    page.wait_for_timeout(1500)
    shoot(1200)
    page.mouse.move(*visitor.at("fused-plot", -4.1, -1.7))
    page.mouse.down()
    for angle in np.linspace(0, 2 * np.pi, 15)[1:]:
        page.mouse.move(
            *visitor.at("fused-plot", -3.6 - 0.5 * np.cos(angle), -1.7 + 1.5 * np.sin(angle)), steps=3
        )
        page.wait_for_timeout(400)
        shoot(180)
    page.mouse.up()
    shoot(900)
    # The slide is drawn by the clock, which runs slowly here so that it can be photographed.
    page.evaluate(
        "() => { const now = performance.now.bind(performance); performance.now = () => now() / 6 }"
    )
    page.get_by_role("button", name="Make the fusion move").click()
    for _ in range(8):
        page.wait_for_timeout(450)
        shoot(110)
    page.wait_for_timeout(3000)
    shoot(2500)
    palette = frames[-1][0].quantize(128, Image.Quantize.FASTOCTREE)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame, _ in frames)
    first.save(
        FOLDER / "stuck.gif", save_all=True, append_images=rest, duration=[ms for _, ms in frames], loop=0
    )


def before_and_after():
    picture = through_camera(0, 60)
    sides = picture.y, solvers.denoise_image(picture.y, -1).image.clip(0, 255).round()
    crops = [side[30:310, 150:550] for side in sides]
    pair = np.hstack([crops[0], np.full((280, 8, 3), 255), crops[1]]).astype(np.uint8)
    Image.fromarray(pair).save(FOLDER / "before-after.png", optimize=True)


def main():
    before_and_after()
    with serve() as server, chromium() as browser:
        visitor = Visitor(browser, server)
        for name in PAGES:
            visitor.open(f"page={name}")
            # A second λ, so that the solve time shown does not include loading the solver.
            box = "lam2" if visitor.page.locator(".lam2-box").count() else "lam1"
            visitor.type(f"{box}-box", round(visitor.value(box) * 1.1, 3))
            visitor.settled().page.wait_for_timeout(4000)
            visitor.page.evaluate("document.activeElement.blur()")
            save(visitor, name)
        visitor.page.goto(f"{server.url}?page=image&example=plus&mode=cycle&closeup=1&step=60")
        visitor.page.wait_for_selector(".badge.doing")
        visitor.page.wait_for_timeout(3000)
        save(visitor, "cycle")
        animate_stuck(visitor)


if __name__ == "__main__":
    main()
