"""OME-TIFF. The XML is copied whole, but for where the planes lie and what type they have."""

import math
from typing import Any
from xml.dom import minidom
from xml.parsers.expat import ExpatError

import numpy as np

from explorer.files.images.raster import Raster
from explorer.files.images.tiff import units
from explorer.files.images.tiff.layout import Layout

_TYPES = {"bool": "bit", "float32": "float", "float64": "double"}


def self_contained(xml: str) -> str | None:
    """`xml` with only the images that lie wholly in its own file, and no file names. None if none does."""
    try:
        root: Any = minidom.parseString(xml).documentElement
    except ExpatError:
        return None
    files = {image: _file_references(image) for image in _children(root, "Image")}
    named = {_text(reference) for references in files.values() for reference in references}
    # Some programs give the file no identifier of its own. If only one is named, it is that one.
    own = root.getAttribute("UUID") or (named.pop() if len(named) == 1 else None)
    for image, references in files.items():
        if any(_text(reference) != own for reference in references) or not _descendants(image, "TiffData"):
            _remove_image(root, image)
        for reference in references:
            reference.parentNode.removeChild(reference)
    return root.toxml() if _children(root, "Image") else None


def read(raster: Raster, xml: str, chosen: list[bool]) -> str | None:
    """The XML of the `chosen` images, or None if its images are not those that were found in the file."""
    root: Any = minidom.parseString(xml).documentElement
    images = _children(root, "Image")
    if len(images) != len(chosen):
        return None
    steps = []
    for image, is_chosen in zip(images, chosen, strict=True):
        if is_chosen:
            size = _children(image, "Pixels")[0].getAttribute
            sizes = [(size(f"PhysicalSize{a}"), size(f"PhysicalSize{a}Unit") or "µm") for a in "XYZ"]
            steps.append(units.z_step(*sizes) or math.nan)
        else:
            _remove_image(root, image)
    if np.allclose(steps, steps[0], rtol=0.01, atol=0):
        raster.z_step = steps[0]
    raster.metadata.keep_in_tiff("the OME metadata (such as pixel sizes and channel names)")
    return root.toxml()


def description(xml: str, layouts: list[Layout], dtype: np.dtype, labels: bool) -> bytes:
    """`xml` for a new file that holds images of these `layouts` one after another."""
    document = minidom.parseString(xml)
    root: Any = document.documentElement
    if root.hasAttribute("UUID"):
        root.removeAttribute("UUID")  # it identifies the input
    start = 0
    for image, layout in zip(_children(root, "Image"), layouts, strict=True):
        pixels = _children(image, "Pixels")[0]
        pixels.setAttribute("Type", _TYPES.get(dtype.name, dtype.name))
        if labels and pixels.hasAttribute("SignificantBits"):
            pixels.removeAttribute("SignificantBits")
        if pixels.hasAttribute("Interleaved") and layout.samples > 1:
            pixels.setAttribute("Interleaved", "false" if layout.planar else "true")
        for channel in _children(pixels, "Channel"):
            if (before := int(channel.getAttribute("SamplesPerPixel") or 1)) != layout.samples:
                channel.setAttribute("SamplesPerPixel", str(layout.samples))
                pixels.setAttribute(
                    "SizeC", str(int(pixels.getAttribute("SizeC")) // before * layout.samples)
                )
        count = math.prod(layout.shape) // (layout.length("Y") * layout.length("X") * layout.samples)
        old = _children(pixels, "TiffData")
        new = pixels.insertBefore(document.createElementNS(old[0].namespaceURI, old[0].tagName), old[0])
        new.setAttribute("IFD", str(start))
        new.setAttribute("PlaneCount", str(count))
        for element in old:
            pixels.removeChild(element)
        start += count
    return document.toxml(encoding="UTF-8")


def _children(element: Any, name: str) -> list[Any]:
    return [child for child in element.childNodes if child.localName == name]


def _descendants(element: Any, name: str) -> list[Any]:
    return element.getElementsByTagNameNS("*", name)


def _file_references(image: Any) -> list[Any]:
    return [element for element in _descendants(image, "*") if element.tagName.endswith("UUID")]


def _text(element: Any) -> str:
    return "".join(child.nodeValue or "" for child in element.childNodes).strip()


def _remove_image(root: Any, image: Any) -> None:
    root.removeChild(image)
    for holder in root.childNodes:
        if holder.localName in ("Plate", "Dataset", "Folder"):
            for reference in _descendants(holder, "ImageRef"):
                if reference.getAttribute("ID") == image.getAttribute("ID"):
                    reference.parentNode.removeChild(reference)
