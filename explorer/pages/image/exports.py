"""The Image page's downloads: always the certified fit of the whole image, solved for the purpose."""

from typing import Any

from explorer.analysis.denoise import denoise
from explorer.files import snippets
from explorer.pages.image.prepared import PreparedImage
from explorer.pages.image.solve import Request
from explorer.pages.source.state import DataSource
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import Monitor

_FORMATS = {".png": "PNG", ".tif": "TIFF", ".npy": "npy"}


def image_exports(
    source: DataSource[PreparedImage], request: Request, lam1: float, refit: bool
) -> dict[str, Export]:
    from explorer.files import images

    assert source.prepared is not None
    picture, stem, fused = source.prepared.picture, source.stem, request.model.fused
    penalties = lam1, (request.lam3, request.lam2)
    options: dict[str, Any] = {"volume": request.layer is None, "refit": refit and fused}
    if not fused:
        options["penalty"] = request.penalty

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

    arguments = ", ".join([*map(repr, penalties), *(f"{name}={value!r}" for name, value in options.items())])
    code = snippets.script(
        source.code,
        f"result = denoise(data, {arguments}).values",
        imports="from explorer.denoise import denoise",
    )
    return {
        **{f"Fit ({_FORMATS[suffix]})": fit(suffix) for suffix in images.formats(picture)},
        **{f"Group labels ({_FORMATS[suffix]})": labels(suffix) for suffix in (".tif", ".npy") if fused},
        "Python that reproduces it": Export(f"{stem}-fit.py", lambda _: code),
    }
