"""The Image page's downloads: always the certified fit of the whole image, solved for the purpose."""

from typing import Any

from explorer.analysis.denoise import denoise
from explorer.analysis.spaces import FittedSpace
from explorer.files import snippets
from explorer.pages.image.prepared import PreparedImage
from explorer.pages.image.solve import Request
from explorer.pages.source.state import DataSource
from explorer.runtime.downloads import Export
from explorer.runtime.jobs import Monitor

_FORMATS = {".png": "PNG", ".tif": "TIFF", ".npy": "npy"}


def image_exports(
    source: DataSource[PreparedImage],
    request: Request,
    lam1: float,
    refit: bool,
    noise: str | None,
    space: FittedSpace,
) -> dict[str, Export]:
    """`space` is what has been found for the kind of `noise`, if anything has."""
    from explorer.files import images

    assert source.prepared is not None
    picture, stem, fused = source.prepared.picture, source.stem.removesuffix(".ome"), request.model.fused
    penalties = lam1, (request.lam3, request.lam2)
    options: dict[str, Any] = {"volume": len(request.slices) > 1, "refit": refit and fused}
    if not fused:
        options["penalty"] = request.penalty
    if noise:
        options["noise"] = noise
    known: dict[str, Any] = options | ({"noise": space} if space.plan else {})

    def fit(suffix: str) -> Export:
        def make(monitor: Monitor) -> bytes:
            return images.write_image(
                picture, denoise(picture, *penalties, **known, progress=monitor).values, suffix
            )

        own = images.own_suffix(picture, suffix)
        return Export(f"{stem}-fit{own}", make, " ".join(images.dropped(picture, suffix)))

    def labels(suffix: str) -> Export:
        def make(monitor: Monitor) -> bytes:
            result: Any = denoise(picture, *penalties, **known, labels=True, progress=monitor)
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
