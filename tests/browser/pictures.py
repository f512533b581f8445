"""``python -m tests.browser.pictures``: takes the pictures in docs/pictures."""

import io

from PIL import Image

from tests.browser.harness import ROOT, Visitor, chromium, serve

FOLDER = ROOT / "docs" / "pictures"
PAGES = ("signal", "image", "graph", "regression")


def screenshot(visitor):
    return Image.open(io.BytesIO(visitor.page.screenshot())).convert("RGB")


def save(visitor, name):
    screenshot(visitor).quantize(256, dither=Image.Dither.NONE).save(FOLDER / f"{name}.png", optimize=True)


def main():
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
        visitor.page.goto(f"{server.url}?page=image&example=plus&mode=cycle&step=16")
        visitor.page.wait_for_selector(".badge.doing")
        visitor.page.wait_for_timeout(3000)
        save(visitor, "cycle")


if __name__ == "__main__":
    main()
