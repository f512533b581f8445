"""Writes a HoloViews figure as SVG, PDF or PNG of an exact size, with matplotlib and no browser."""

import io
import math
import threading
from pathlib import Path
from typing import Any

import holoviews as hv
import matplotlib as mpl
import numpy as np
from matplotlib import font_manager, pyplot
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

from explorer.figures import style
from explorer.files.figure_size import FORMATS, PRINT_DPI, Size, read_size

_MOST_VECTOR_MARKS = 30_000  # Beyond this, a layer takes megabytes and slows a PDF viewer.
_LEAST_PIXELS = 512
_LEAST_POINTS = 5
_TITLE_INCHES, _GAP_INCHES = 0.25, 0.06
_FALLBACK_FONTS = ("Noto Sans CJK JP", "Noto Sans CJK SC", "Arial Unicode MS", "Microsoft YaHei", "Yu Gothic")
_SETTINGS: Any = {
    **{"font.size": 8, "axes.titlesize": 9, "axes.titlelocation": "left", "axes.linewidth": 0.6},
    **{"axes.labelsize": 8, "xtick.labelsize": 8, "ytick.labelsize": 8, "legend.fontsize": 8},
    **{"svg.fonttype": "none", "svg.hashsalt": "pathwise", "pdf.fonttype": 42, "text.usetex": False},
    **{"path.simplify": False, "agg.path.chunksize": 10_000, "savefig.bbox": None},
}
_UNDATED: Any = {"svg": {"Date": None}, "pdf": {"CreationDate": None}, "png": {}}
_drawing = threading.Lock()  # matplotlib's settings belong to the whole process.


def save(figure: Any, path: str | Path, size: str = "") -> None:
    """Write `figure` in the format that `path` ends in. See `render`."""
    Path(path).write_bytes(render(figure, Path(path).suffix.lower()[1:], size))


def render(figure: Any, kind: str, size: str = "") -> bytes:
    """An element, an overlay or a layout of them as the bytes of an "svg", "pdf" or "png" file.

    `size` is such as "1600x900" (pixels), "85x60mm", "18cm" or "6x4in@600".
    """
    if kind not in FORMATS:
        raise ValueError(f"a figure is saved as {', '.join(FORMATS)}, not as “{kind}”")
    wanted = read_size(size)
    cells = figure.grid_items() if isinstance(figure, hv.Layout) else {(0, 0): figure}
    panels = {place: cell[1] if isinstance(cell, tuple) else cell for place, cell in cells.items()}
    if not all(isinstance(panel, hv.Element | hv.Overlay | hv.NdOverlay) for panel in panels.values()):
        raise ValueError("only elements, overlays and layouts of them are saved here; use holoviews.save")
    rows, columns = (1 + max(place[axis] for place in panels) for axis in (0, 1))
    installed = {font.name for font in font_manager.fontManager.ttflist}
    fonts = ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed), "sans-serif"]
    # HoloViews turns interactive mode off, and `ioff` restores it on leaving.
    with _drawing, pyplot.ioff(), mpl.rc_context(_SETTINGS | {"font.family": fonts}):
        page = Figure(layout="constrained")
        FigureCanvasAgg(page)
        grid = page.add_gridspec(rows, columns)
        axes = {place: page.add_subplot(grid[place]) for place in panels}
        inches = np.max([_draw(panels[place], page, axes[place], kind) for place in panels], axis=0)
        if all(each.images and not each.xaxis.get_visible() for each in axes.values()):
            _arrange_pictures(page, axes, rows, columns, wanted)
        else:
            width, height = inches * (columns, rows)
            wanted = wanted or Size(width, height, PRINT_DPI)
            _resize(page, wanted.width, wanted.height or _height(wanted.width, width, height), wanted.dpi)
            for each in axes.values():
                _fit_legend(each, page.bbox.width / columns)
            ConstrainedLayoutEngine().execute(page)
            for each in axes.values():
                _thin_labels(each)
        page.savefig(buffer := io.BytesIO(), format=kind, dpi=page.dpi, metadata=_UNDATED[kind])
    return buffer.getvalue()


def _height(wanted: float, width: float, height: float) -> float:
    """Text does not shrink with a figure, so a narrow one keeps more of its height."""
    return height * max(wanted / width, math.sqrt(wanted / width))


def _fit_legend(axes: Any, room: float) -> None:
    """A legend too wide for its panel gets smaller type, or the layout would squeeze the axes instead."""
    if (legend := axes.get_legend()) is not None:
        beside = legend.get_bbox_to_anchor().x0 > axes.bbox.x1 + 1
        share = (0.35 if beside else 0.75) * room / max(legend.get_window_extent().width, 1)
        for text in legend.get_texts() if share < 1 else ():
            text.set_fontsize(max(share * text.get_fontsize(), _LEAST_POINTS))


def _thin_labels(axes: Any) -> None:
    """Hide each label on the x axis that would touch the one before, as names of chromosomes do."""
    taken = None
    for label in axes.get_xticklabels() if axes.xaxis.get_visible() else ():
        box = label.get_window_extent().padded(axes.figure.dpi / 72)
        if taken is not None and box.overlaps(taken):
            label.set_visible(False)
        else:
            taken = box


def _resize(page: Figure, width: float, height: float, dpi: float) -> None:
    page.set_dpi(dpi)
    page.set_size_inches(
        (round(width * dpi) + 1e-6) / dpi, (round(height * dpi) + 1e-6) / dpi
    )  # Agg rounds down.


def _draw(panel: Any, page: Figure, axes: Any, kind: str) -> tuple[float, float]:
    """Returns the size in inches that suits the panel."""
    renderer = hv.Store.renderers["matplotlib"]
    plot = renderer.get_plot(panel, fig=page, axis=axes)
    first = panel if isinstance(panel, hv.Element) else next(iter(panel))
    options = hv.Store.lookup_options("matplotlib", first, "plot").kwargs
    if plot.aspect != "equal":
        axes.set_aspect("auto")
    if not (axes.xaxis.get_visible() or axes.yaxis.get_visible()):
        axes.set_frame_on(False)
    style.keep_legend_plain(axes)
    for image in axes.images:
        image.set_interpolation("antialiased" if kind == "png" else "none")  # "none" embeds every pixel.
    for line in axes.lines:
        line.set_rasterized(len(line.get_xdata()) > 3 * _MOST_VECTOR_MARKS)
    for marks in axes.collections:
        marks.set_rasterized(len(marks.get_offsets()) > _MOST_VECTOR_MARKS)
    inches = options.get("fig_inches")
    return inches if isinstance(inches, tuple) and None not in inches else style.WIDE


def _arrange_pictures(page: Figure, axes: dict[Any, Any], rows: int, columns: int, size: Size | None) -> None:
    """Place pictures edge to edge, on whole pixels. Without a `size`, they are not resampled."""
    page.set_layout_engine("none")
    high, wide = np.max([each.images[0].get_array().shape[:2] for each in axes.values()], axis=0).tolist()
    scale: float = math.ceil(_LEAST_PIXELS / max(high, wide))
    dpi = size.dpi if size else max(100, scale * max(columns * wide, rows * high) / style.WIDE[0])
    gap = round(_GAP_INCHES * dpi)
    title = round(_TITLE_INCHES * dpi) * any(each.get_title("left") for each in axes.values())
    spare = np.array([(columns - 1) * gap, rows * title + (rows - 1) * gap])
    pictures = np.array([columns * wide, rows * high])
    if size:
        scale = float(min((np.array([size.width, size.height or np.inf]) * dpi - spare) / pictures))
    wide, high = max(round(scale * wide), 1), max(round(scale * high), 1)
    used = spare + np.array([columns * wide, rows * high])
    width = round(size.width * dpi) if size else used[0]
    height = round(size.height * dpi) if size and size.height else used[1]
    _resize(page, width / dpi, height / dpi, dpi)
    for (row, column), each in axes.items():
        left = (width - used[0]) // 2 + column * (wide + gap)
        bottom = (height - used[1]) // 2 + (rows - 1 - row) * (high + title + gap)
        # A box that rounding errors take past a pixel's edge would gain a row.
        box = np.array([left, bottom, wide, high]) + 1e-6 * np.array([1, 1, -2, -2])
        each.set_position(box / np.tile(page.bbox.size, 2))
        if not size:
            for image in each.images:
                if image.get_interpolation() != "none":
                    image.set_interpolation("nearest")
