"""What the Image page can hand over: always the certified fit of the whole image, solved for the purpose."""

from typing import Any

from explorer.files import snippets
from explorer.runtime.jobs import Monitor
from explorer.runtime.state import Export

_FORMATS = {".png": "PNG", ".tif": "TIFF", ".npy": "npy"}


def image_exports(state: Any) -> dict[str, Export]:
    from explorer.analysis.denoise import denoise
    from explorer.files import images

    picture, stem, request = state.prepared.picture, state.stem, state.request
    penalties = state.lam1, (request.lam3, request.lam2)
    options = {"volume": state.volume, "refit": state.refit}

    def fit(suffix: str) -> Export:
        def make(monitor: Monitor) -> bytes:
            return images.write_image(
                picture, denoise(picture, *penalties, **options, progress=monitor).values, suffix
            )

        return Export(f"{stem}-fit{suffix}", make)

    def labels(suffix: str) -> Export:
        def make(monitor: Monitor) -> bytes:
            result: Any = denoise(picture, *penalties, **options, labels=True, progress=monitor)
            return images.write_labels(picture, result.labels, suffix)

        return Export(f"{stem}-groups{suffix}", make)

    arguments = ", ".join([*map(repr, penalties), *(f"{name}={value}" for name, value in options.items())])
    code = snippets.script(
        state.source(),
        f"result = denoise(data, {arguments}).values",
        imports="from explorer.denoise import denoise",
    )
    return {
        **{f"Fit ({_FORMATS[suffix]})": fit(suffix) for suffix in images.formats(picture)},
        **{f"Group labels ({_FORMATS[suffix]})": labels(suffix) for suffix in (".tif", ".npy")},
        "Python that reproduces it": Export(f"{stem}-fit.py", lambda _: code),
    }
