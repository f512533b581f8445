"""``python -m tests.browser.pictures``: takes the pictures in docs/pictures."""

import io

from PIL import Image

from tests.browser.harness import ROOT, Visitor, chromium, serve

FOLDER = ROOT / "docs" / "pictures"
STILLS = {"signal": "page=signal", "image": "page=image"}


def screenshot(visitor):
    return Image.open(io.BytesIO(visitor.page.screenshot())).convert("RGB")


def main():
    with serve() as server, chromium() as browser:
        visitor = Visitor(browser, server)
        for name, query in STILLS.items():
            visitor.open(query)
            # A second λ, so that the solve time shown does not include loading the solver.
            box = "lam2" if visitor.page.locator(".lam2-box").count() else "lam"
            visitor.type(f"{box}-box", round(visitor.value(box) * 1.1, 3))
            visitor.settled().page.wait_for_timeout(4000)
            visitor.page.evaluate("document.activeElement.blur()")
            screenshot(visitor).quantize(256, Image.Quantize.FASTOCTREE).save(FOLDER / f"{name}.png")


if __name__ == "__main__":
    main()
