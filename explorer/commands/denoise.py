"""`pathwise denoise`: fit an image, a volume or a folder of them, and write the result."""

import argparse
from collections import Counter
from collections.abc import Sequence
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING, Any

from explorer.commands.denoise_fit import check_options, fit_picture
from explorer.commands.plotting import add_plot_option, check_plot, write_plot
from explorer.commands.support import check_output, note, penalty, read_bytes, write_atomically

if TYPE_CHECKING:
    from explorer.data import Picture

_METHODS = ("sure", "bic", "twofold")
_NOISES = ("auto", "white", "photon", "camera")
_FORMATS = ("png", "tif", "tiff", "npy", "jpg", "jpeg", "webp", "bmp")
_DESCRIPTION = """\
Minimise ½‖y − β‖² + λ1‖β‖₁ + λ2 Σ|βᵢ − βⱼ| over neighbouring pixels, in each channel.
With no option, it finds the kind of noise, and fits in the space that suits it.
With --lam1, --lam2 or --method and no --noise, it fits the values as they are. λ is then
in the image's own units: grey levels from 0 to 255 for an 8-bit file.
Reads PNG, JPEG, TIFF, WebP, BMP and npy. The result keeps the input's size, depth and metadata."""
_EXAMPLES = """\
examples:
  pathwise denoise noisy.png clean.png                    find the noise and remove it
  pathwise denoise noisy.png clean.png --strength 1.5     smooth half as much again
  pathwise denoise photo.jpg flat.png --lam2 40           flatten it at a given λ2
  pathwise denoise stack.tif clean.tif --slices           fit a stack slice by slice
  pathwise denoise cells.tif fit.tif --labels groups.tif  also write the fused groups
  pathwise denoise scans/ clean/ --lam2 12 --format tif   every image in a folder"""


def add_to(subparsers: Any) -> None:
    parser = subparsers.add_parser(
        "denoise",
        help="denoise an image, a volume or a folder",
        description=_DESCRIPTION,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    add = parser.add_argument
    add("source", metavar="IN", type=Path, help="an image, a stack, or a folder of them")
    add("target", metavar="OUT", help="the file to write, in the format of its suffix, or a folder")
    add("--noise", choices=_NOISES, help="the kind of noise (default: auto, unless a λ or --method is given)")
    add("--penalty", metavar="P", default="fused", help="fused (the default) or isotropic")
    add(
        "--lam1",
        metavar="X",
        type=penalty,
        help="shrink values towards 0 (default: 0, but twofold chooses it)",
    )
    choice = parser.add_mutually_exclusive_group().add_argument
    choice("--strength", metavar="X", type=penalty, help="multiply the chosen λ2 (default: 1)")
    choice("--lam2", metavar="X", type=penalty, help="fuse neighbours (default: chosen from each image)")
    choice("--method", choices=_METHODS, help="choose one λ2 for white noise by this criterion")
    add(
        "--lam-z",
        metavar="X",
        type=penalty,
        help="λ2 between slices (default: λ2, over the voxels' aspect if it is chosen)",
    )
    add("--slices", action="store_true", help="fit a stack slice by slice, not as a volume")
    add("--refit", action="store_true", help="give each group the mean of its data, which restores contrast")
    add(
        "--labels", metavar="FILE", type=Path, help="write group labels to a .tif or .npy (a folder if IN is)"
    )
    add(
        "--format",
        metavar="F",
        type=lambda text: text.lower().removeprefix("."),
        choices=_FORMATS,
        help="png, tif, npy, jpg, webp or bmp (default in a folder: each input's own, and png for JPEG)",
    )
    add_plot_option(parser, ("before-after", "result"), interactive=True)
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    check_options(options)
    check_plot(options, [options.source])
    if options.plot and options.source.is_dir():
        raise ValueError("--plot draws one image, but IN is a folder")
    return _run_folder(options) if options.source.is_dir() else _run_file(options)


def _run_file(options: argparse.Namespace) -> int:
    source, target = options.source, Path(options.target)
    picture = _read(source)
    if target.is_dir() or options.target.endswith(("/", "\\")):
        suffix = _suffix_for(source, picture, options.format)
        _make_folder(target)
        target /= source.stem + suffix
    elif options.format:
        suffix = f".{options.format}"
        named = target.suffix.lower()
        if named[1:] in _FORMATS and named[:3] != suffix[:3]:  # .tif is .tiff, and .jpg is .jpeg
            raise ValueError(f"--format {options.format} contradicts the name {target.name}")
    else:
        suffix = target.suffix
    _denoise(picture, source, target, suffix, options.labels, [source], options)
    return 0


def _run_folder(options: argparse.Namespace) -> int:
    from explorer.files.images import SUFFIXES

    folder, label_folder = Path(options.target), options.labels
    files = sorted(path for path in options.source.iterdir() if not (path.name[0] == "." or path.is_dir()))
    sources = [path for path in files if path.suffix.lower() in SUFFIXES]
    if not sources:
        raise ValueError(f"{options.source} holds no image: no name in it ends in {', '.join(SUFFIXES)}")
    places = [place for place in (folder, label_folder) if place]
    for place in places:
        if place.exists() and place.samefile(options.source):
            raise ValueError(f"cannot write into {place}: it is the input, so choose another folder")
    for place in places:
        _make_folder(place)
    if skipped := [path.name for path in files if path.suffix.lower() not in SUFFIXES]:
        listed = ", ".join(skipped[:5] + ["…"] * (len(skipped) > 5))
        note(f"Skipping {len(skipped)} without an image suffix: {listed}")

    names, failures = _Names(sources), []
    for source in sources:
        try:
            picture = _read(source)
            suffix = _suffix_for(source, picture, options.format)
            target = folder / names.claim(source, suffix)
            labels = label_folder and label_folder / names.claim(source, ".labels.tif")
            _denoise(picture, source, target, suffix, labels, sources, options)
            note(f"{source.name}: wrote {target}")
        except (ValueError, OSError, MemoryError) as error:
            cause = "there is not enough memory" if isinstance(error, MemoryError) else str(error)
            failures.append(cause if cause.startswith(f"{source.name} ") else f"{source.name}: {cause}")
    note(f"Denoised {len(sources) - len(failures)} of {len(sources)}." + " These failed:" * bool(failures))
    for failure in failures:
        note(f"  {failure}")
    return 2 if failures else 0


def _read(source: Path) -> "Picture":
    from explorer.files.images import read_image

    return read_image(read_bytes(source), source.name)


def _denoise(
    picture: "Picture",
    source: Path,
    target: Path,
    suffix: str,
    labels: Path | None,
    inputs: Sequence[Path],
    options: argparse.Namespace,
) -> None:
    from explorer.analysis.fitted import FittedImage
    from explorer.files import images

    images.check_format(picture, suffix)
    check_output(target, inputs)
    check_plot(options, inputs, [target, labels])
    if labels:
        if labels.suffix.lower() not in images.LABEL_SUFFIXES:
            raise ValueError(f"--labels must end in .tif or .npy, not {labels.name}")
        if labels.resolve() == target.resolve():
            raise ValueError("--labels and OUT name the same file")
        check_output(labels, inputs)
    for remark in *picture.notes, *images.dropped(picture, suffix):
        note(f"{source.name}: {remark}")

    fit = fit_picture(picture, source.name, options)
    write_atomically(target, images.write_image(picture, fit.values, suffix), inputs)
    if labels and fit.labels is not None:
        write_atomically(labels, images.write_labels(picture, fit.labels, labels.suffix), inputs)
    write_plot(options, [FittedImage(source.stem, picture, fit.values, settings=fit.settings)], inputs)


def _suffix_for(source: Path, picture: "Picture", wanted: str | None) -> str:
    """The `wanted` format, or else the input's own, if that holds the fit without loss."""
    from explorer.files.images import check_format, formats

    if wanted:
        return f".{wanted}"
    if source.suffix.lower() not in (".jpg", ".jpeg"):
        try:
            check_format(picture, source.suffix)
            return source.suffix
        except ValueError:
            pass
    return formats(picture)[0]


def _make_folder(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"cannot write into {folder}: it is a file, not a folder")
    folder.mkdir(parents=True, exist_ok=True)


class _Names:
    """A different output name for each source, also where letter case does not tell files apart."""

    def __init__(self, sources: Sequence[Path]) -> None:
        self._stems = Counter(source.stem.casefold() for source in sources)
        self._taken: set[str] = set()

    def claim(self, source: Path, suffix: str) -> str:
        """Beside a.png, a.jpg becomes a.jpg.png."""
        plain = suffix == source.suffix or self._stems[source.stem.casefold()] == 1
        stem = source.stem if plain else source.name
        candidates = chain([stem + suffix], (f"{stem}-{number}{suffix}" for number in count(2)))
        name = next(name for name in candidates if name.casefold() not in self._taken)
        self._taken.add(name.casefold())
        return name
