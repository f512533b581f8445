"""`choose_penalties`: check the arguments, put the data in units of its noise, search, and convert back."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from solvers import checks
from solvers.arrays import Floats
from solvers.chain.problem import frozen
from solvers.fused import fused_lasso
from solvers.tuning import criteria
from solvers.tuning.fits import fits_of
from solvers.tuning.groups import Groups, Tally
from solvers.tuning.noise import noise_level
from solvers.tuning.sample import Sample, take_sample
from solvers.tuning.search import Progress, Search, first_lowest

METHODS = ("sure", "bic", "twofold")
_LAM1S = np.append(0.0, 2.0 ** np.arange(-7, 2.1, 0.5))  # in units of σ


@dataclass(frozen=True, eq=False)
class PenaltyChoice:
    """The chosen penalties, and the search that found them. Its arrays are read-only.

    ``scores[i, j]`` is the criterion at ``lam1s[i]`` and ``lam2s[j]``, which include the choice. It is lowest
    there, unless the data is noise-free or SURE cannot tell its minimum from a level fit. `errors` is the
    true (weighted) mean squared error, if the truth was given; SURE's scores estimate it.
    `n_groups` counts the groups of the whole batch at the choice, and is None if crops stood for the data.
    """

    lam1: float
    lam2: float
    method: str
    sigma: float
    n_groups: int | None
    lam1s: Floats = field(repr=False)
    lam2s: Floats = field(repr=False)
    scores: Floats = field(repr=False)
    errors: Floats | None = field(repr=False)


def choose_penalties(
    y: ArrayLike,
    method: str | None = None,
    *,
    sigma: float | None = None,
    sparse: bool = False,
    weights: ArrayLike | None = None,
    breaks: ArrayLike | None = None,
    batch_axes: int = 0,
    truth: ArrayLike | None = None,
    monitor: Callable[[float], bool] | None = None,
) -> PenaltyChoice:
    """Choose λ1 and λ2 for `fused_lasso` on the same `y`, `weights` and `breaks`.

    - ``"sure"``, the default for 2 or 3 axes, minimises an unbiased estimate of the mean squared error.
    - ``"bic"``, the default for signals, finds the segments, judging each fit by its refitted means.
    - ``"twofold"`` fits the odd elements and tests on the even ones, and the reverse, as the paper does.

    `sigma` is the noise's standard deviation at weight 1, and is estimated if not given. λ1 is 0 unless
    `sparse` is set or the method is ``"twofold"``. The first `batch_axes` axes of `y` index independent
    arrays, such as colour channels, that share the choice. `truth`, in y's shape, only fills in `errors`.
    ``monitor(fraction done)`` cancels the search, which then raises `Cancelled`, by returning True.

    >>> y = [1, 2, 1, 2, 1, 21, 22, 21, 22, 21]
    >>> choice = choose_penalties(y)
    >>> choice.method, choice.lam1, choice.n_groups
    ('bic', 0.0, 2)
    >>> fused_lasso(y, choice.lam1, choice.lam2).groups.tolist()
    [0, 0, 0, 0, 0, 1, 1, 1, 1, 1]
    """
    if method is not None and not (isinstance(method, str) and method in METHODS):
        raise ValueError(f"method must be one of {', '.join(map(repr, METHODS))}, not {method!r}")
    if monitor is not None and not callable(monitor):
        raise ValueError(f"monitor must be a function of the fraction done, not {type(monitor).__name__}")
    estimated = sigma is None
    sigma = None if sigma is None else checks.nonnegative("sigma", sigma)
    sample, axes = take_sample(y, weights, breaks, batch_axes, truth)
    method = method or ("bic" if axes == 1 else "sure")
    progress = Progress(monitor)
    progress.poll()
    sigma = noise_level(sample) if sigma is None else sigma

    weight_unit = sample.mass / sample.count
    noise = sigma / math.sqrt(weight_unit)
    unit = _unit(sample, noise)
    sparse = bool(sparse) or method == "twofold"
    sample = sample.rescaled(0.0 if sparse else float(np.nanmean(sample.y)), unit, weight_unit)
    lam1s = _LAM1S if sparse and noise > 0 else _LAM1S[:1]
    progress.advance(0.05)

    criterion = criteria.twofold(sample) if method == "twofold" else None
    if method == "bic":
        criterion = criteria.bic(sample, noise / unit, estimated)
    elif criterion is None:  # also where there is nothing to hold out
        criterion = criteria.sure(sample, noise / unit)
    lam2, lam2s, table = _search(sample, criterion, lam1s, noise == 0, progress)
    lam1 = float(lam1s[first_lowest(table[0, :, lam2s.tolist().index(lam2)])])

    n_groups = None
    if not sample.cropped:
        starts = sample.starts if sample.y.ndim == 1 else None
        n_groups = fused_lasso(
            sample.y, lam1, lam2, weights=sample.weights, breaks=starts, monitor=lambda _: progress.poll()
        ).n_groups
    progress.advance(1.0)
    with np.errstate(over="ignore", under="ignore"):  # squares of data beyond 1e154
        table = frozen(table * unit * unit)
    lam2_unit = unit * weight_unit
    return PenaltyChoice(
        lam1 * unit,
        lam2 * lam2_unit,
        method,
        sigma,
        n_groups,
        frozen(lam1s * unit),
        frozen(lam2s * lam2_unit),
        table[0],
        None if truth is None else table[1],
    )


def _search(
    sample: Sample, criterion: criteria.Criterion, lam1s: Floats, noise_free: bool, progress: Progress
) -> tuple[float, Floats, Floats]:
    """The best λ2, all those tried, and at [0, λ1, λ2] their scores, with any true errors at [1, λ1, λ2]."""
    truths = [] if sample.target is None else [Tally.of(sample.target, sample.weights)]
    mass = sample.mass

    def error(groups: Groups, lam1: float) -> float:
        return groups.tallies[-1].squared_error(groups.shrunk(lam1)) / mass

    # If the criterion fits other data (folds, or dithered ties), the errors need fits of their own.
    shared = truths if criterion.sample is sample else []
    measures = [criterion.score, error] if shared else [criterion.score]
    search = Search(
        fits_of(criterion.sample, criterion.tallies + shared, progress.poll),
        lambda groups: np.array([[measure(groups, lam1) for lam1 in lam1s] for measure in measures]),
        criterion.margin,
        progress,
    )
    best = search.run(noise_free, 1.5 / sample.y.ndim)
    lam2s = sorted(search.tried)
    table = np.stack([search.tried[lam2] for lam2 in lam2s], axis=-1)
    if truths and not shared:
        fits = fits_of(sample, [Tally.of(sample.y, sample.weights), *truths], progress.poll)
        errors = []
        for lam2 in lam2s:
            groups = fits.at(lam2, rough=True)
            errors.append([error(groups, lam1) for lam1 in lam1s])
            progress.advance(1 / len(lam2s))
        table = np.stack([table[0], np.transpose(errors)])
    return best, np.array(lam2s), table


def _unit(sample: Sample, noise: float) -> float:
    """The size of λ2 that starts to matter: the noise level, or else a fraction of the smallest jumps."""
    y, _ = sample.separated()
    if noise > 0:
        return max(noise, 1e-14 * float(np.nanmax(y) - np.nanmin(y)))
    jumps = np.concatenate([np.abs(np.diff(y, axis=axis)).ravel() for axis in range(y.ndim)])
    jumps = jumps[jumps > 0]
    if jumps.size == 0:
        return float(np.nanmax(np.abs(y))) / 1000 or 1.0
    return max(float(jumps.min()), float(jumps.max()) / 1000) / 1000
