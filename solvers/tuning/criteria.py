"""What each method minimises. Every score is in the units of a mean squared error."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from solvers.arrays import Floats, Ints
from solvers.tuning.groups import Groups, Tally
from solvers.tuning.noise import flat_regions, long_run_factor
from solvers.tuning.sample import Sample, stack

_OUTLIER = 3.0  # standard deviations from the running median
_DOUBT = 4.0  # over √n: about two standard errors of an estimated σ², relative to it
_MANY_TIES = 0.04  # of all neighbours


@dataclass(frozen=True, eq=False)
class Criterion:
    """``score(groups, lam1)`` judges a fit of `sample`, given its groups' `tallies`, the data's own first.

    A score must beat that of the flattest fit by more than `margin` to be preferred to it.
    """

    sample: Sample
    tallies: list[Tally]
    score: Callable[[Groups, float], float]
    margin: float = 0.0


def sure(sample: Sample, sigma: float) -> Criterion:
    """Stein's unbiased estimate of the mean squared error: (RSS + 2σ²·groups − nσ²) / Σw."""
    count, mass, flat = sample.count, sample.mass, flat_regions(sample.y)
    variance, total = sigma**2, sigma**2 * (count - np.count_nonzero(flat))
    # Stein's lemma needs continuous noise. On coarse levels, ties would pass for fusion that costs nothing.
    if width := min(_tie_spacing(np.where(flat, np.nan, sample.y)), 3 * sigma):
        dither = np.random.default_rng(0).uniform(-width / 2, width / 2, sample.y.shape)
        sample = replace(
            sample, y=sample.y + dither / np.sqrt(1 if sample.weights is None else sample.weights)
        )
        variance, total = variance + width**2 / 12, total + count * width**2 / 12

    def score(groups: Groups, lam1: float) -> float:
        rss = groups.tallies[0].squared_error(groups.shrunk(lam1))
        return float(rss + 2 * variance * groups.free(lam1) - total) / mass

    # On pure noise the lowest of many unbiased estimates is, by chance, a few σ² below the level fit's.
    margin = 2 * variance * math.log(count) / mass
    return Criterion(sample, [Tally.of(sample.y, sample.weights)], score, margin)


def bic(sample: Sample, sigma: float, estimated: bool) -> Criterion:
    """(RSS of the refitted means + 2σ²·log n·groups) / Σw: a group has a level and a place.

    A grid's groups also have a shape, which costs a bit for each edge of their boundary.
    If σ was `estimated`, the noise is not taken on trust: a signal's outliers are pulled in, and the price
    of a group rises for correlated noise and for few points.
    """
    count, mass = sample.count, sample.mass
    tallies = [Tally.of(sample.y, sample.weights)]
    price = 2 * sigma**2 * math.log(max(count, 2))
    if estimated and sigma > 0:
        price *= 1 + _DOUBT / math.sqrt(count)
        if sample.y.ndim == 1:
            price *= long_run_factor(sample)
            if (tamed := _without_outliers(sample, sigma)) is not None:
                tallies.append(Tally.of(tamed, sample.weights))
    judged = len(tallies) - 1
    edge_price = 0.0 if sample.y.ndim == 1 else 2 * sigma**2 * math.log(2)

    def score(groups: Groups, lam1: float) -> float:
        tally = groups.tallies[judged]
        shapes = edge_price * groups.boundary
        if lam1 == 0:
            return (tally.within + price * groups.levels.size + shapes) / mass
        free = np.abs(groups.levels) > lam1
        # A run of zeros has a place but no level.
        runs = np.count_nonzero(free[:-1] & ~free[1:]) + (not free[0]) if sample.y.ndim == 1 else 0
        rss = tally.squared_error(tally.mean * free)
        return (rss + price * (groups.free(lam1) + runs / 2) + shapes) / mass

    return Criterion(sample, tallies, score)


def twofold(sample: Sample) -> Criterion | None:
    """The error with which the fit of the odd elements predicts the even ones, and the reverse.

    None if no observed element has an observed partner.
    """
    folds = _folds(sample)
    if folds.target is None or (held_out := Tally.of(folds.target, folds.target_weights)).mass.sum() == 0:
        return None
    mass = float(held_out.mass.sum())

    def score(groups: Groups, lam1: float) -> float:
        return groups.tallies[1].squared_error(groups.shrunk(lam1)) / mass

    return Criterion(folds, [Tally.of(folds.y, folds.weights), held_out], score)


def _folds(sample: Sample) -> Sample:
    """Both halves as one sample, in which each element's target is its partner in the other half."""
    y = sample.y
    if y.ndim == 1:
        lengths = np.diff(sample.starts, append=y.size)
        place = np.arange(y.size) - np.repeat(sample.starts, lengths)
        odd = np.flatnonzero(place % 2 == 1)
        starts: Ints = np.flatnonzero(np.tile(place[odd] == 1, 2))

        def halves(array: Floats, between: float, order: int) -> Floats:
            return np.concatenate([array[odd - 1], array[odd]][::order])

    else:
        starts = sample.starts

        def halves(array: Floats, between: float, order: int) -> Floats:
            pair = [array[tuple(slice(k, length // 2 * 2, 2) for length in y.shape)] for k in (0, 1)]
            return stack(np.stack(pair[::order]), between)

    fitted, held_out = halves(y, np.nan, 1), halves(y, np.nan, -1)
    # Leaving out both of a broken pair also keeps stacked grids apart, whichever half the gap falls in.
    fitted[np.isnan(held_out)] = np.nan
    held_out[np.isnan(fitted)] = np.nan
    if sample.weights is None:
        return Sample(fitted, None, held_out, None, starts)
    return Sample(fitted, halves(sample.weights, 1.0, 1), held_out, halves(sample.weights, 1.0, -1), starts)


def _tie_spacing(y: Floats) -> float:
    """The distance between the levels of data in which many neighbours tie; otherwise 0."""
    steps = np.abs(np.diff(y, axis=int(np.argmax(y.shape))))
    moves = steps[steps > 0]
    many = np.count_nonzero(steps == 0) > _MANY_TIES * moves.size > 0
    return float(moves.min()) if many else 0.0


def _without_outliers(sample: Sample, sigma: float) -> Floats | None:
    """The signal with runs of one or two stray points pulled in; None if it has none."""
    y = sample.y
    if y.size < 10:
        return None
    middle = ndimage.median_filter(y, 5, mode="mirror")
    reach = _OUTLIER * (sigma if sample.weights is None else sigma / np.sqrt(sample.weights))
    tamed = np.clip(y, middle - reach, middle + reach)
    return None if np.array_equal(tamed, y) else tamed
