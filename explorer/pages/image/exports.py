"""The Image page's downloads: always the certified fit of the whole image, solved for the purpose."""

from typing import Any

from explorer.analysis.denoise import denoise
from explorer.analysis.fitted import FittedImage
from explorer.analysis.spaces import FittedSpace
from explorer.files import snippets
from explorer.pages.figure_exports import Figures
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
    options, known = _options(request, refit, noise, space)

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


def image_figures(
    source: DataSource[PreparedImage],
    request: Request,
    lam1: float,
    refit: bool,
    noise: str | None,
    space: FittedSpace,
    layer: int,
) -> Figures:
    assert source.prepared is not None
    picture, stem, known = source.prepared.picture, source.stem, _options(request, refit, noise, space)[1]

    def fitted(monitor: Monitor) -> FittedImage:
        result = denoise(picture, lam1, (request.lam3, request.lam2), **known, progress=monitor)
        return FittedImage(stem, picture, result.values, min(layer, picture.planes().shape[1] - 1))

    return dict.fromkeys(("before-after", "result"), fitted)


def _options(
    request: Request, refit: bool, noise: str | None, space: FittedSpace
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options of `denoise` as a script gives them, and with what is known of the noise."""
    options: dict[str, Any] = {"volume": len(request.slices) > 1, "refit": refit and request.model.fused}
    if not request.model.fused:
        options["penalty"] = request.penalty
    if noise:
        options["noise"] = noise
    return options, options | ({"noise": space} if space.plan else {})
