"""The built-in signals."""

import csv
from functools import partial

import numpy as np

from explorer.assets import ASSETS
from explorer.data import Signal
from explorer.examples.example import Example
from explorer.examples.typed import typed_signal
from solvers.arrays import Floats

_CHROMOSOME_GAP_MB = 8.0


def coriell(sample: str) -> Signal:
    """One cell line's genome, in order of chromosome and position."""
    with (ASSETS / "data" / "coriell.csv").open(newline="", encoding="utf-8") as file:
        records = list(csv.DictReader(file))
    table = np.array(
        [(r["Chromosome"], r["Position"], r[sample].replace("NA", "nan")) for r in records], float
    )
    order = np.lexsort((table[:, 1], table[:, 0]))
    chromosome, kilobases, y = table[order].T
    positions = kilobases / 1000
    breaks = np.flatnonzero(np.diff(chromosome)) + 1
    offsets = np.r_[0, np.cumsum(positions[breaks - 1] + _CHROMOSOME_GAP_MB)]
    return Signal(
        x=positions + offsets[chromosome.astype(int) - 1],
        y=y.copy(),
        x_label="chromosome (positions in Mb)",
        y_label="log₂ ratio",
        breaks=breaks,
        chain_names=(*map(str, range(1, 23)), "X"),
        positions=positions,
        labels=np.array([record["Clone"] for record in records], object)[order],
        label_name="clone",
    )


def nile() -> Signal:
    year, volume = np.loadtxt(ASSETS / "data" / "nile.csv", delimiter=",", skiprows=1).T.copy()
    return Signal(year, volume, "year", "flow at Aswan (10⁸ m³)")


def plateaus(seed: int, size: int, noise: float) -> Signal:
    """A zero baseline with five plateaus, as in the paper's Figure 5."""
    rng = np.random.default_rng(seed)
    along = (np.arange(size) + 0.5) / size
    truth = np.zeros(size)
    for fifth, sign in enumerate(rng.permutation([1, 1, 1, -1, -1])):
        start = (fifth + rng.uniform(0.1, 0.4)) / 5
        truth[(along >= start) & (along < start + rng.uniform(0.04, 0.11))] = sign * rng.uniform(1, 3)
    return _observe(truth, noise, rng)


def few_points(seed: int, size: int, noise: float) -> Signal:
    """Three levels on a handful of points, as in the paper's Figure 7."""
    levels = np.array([-1.0, 1.5, 0.25])
    return _observe(levels[np.arange(size) * 3 // size], noise, np.random.default_rng(seed))


def ramp(seed: int, size: int, noise: float) -> Signal:
    return _observe(np.linspace(-2, 2, size), noise, np.random.default_rng(seed))


def bends(seed: int, size: int, noise: float) -> Signal:
    """A line that rises, rests, falls and rises again."""
    truth = np.interp(np.linspace(0, 1, size), [0, 0.25, 0.5, 0.7, 1], [0, 3, 3.3, 0.5, 4])
    return _observe(truth, noise, np.random.default_rng(seed))


def _observe(truth: Floats, noise: float, rng: np.random.Generator) -> Signal:
    y = truth + noise * rng.standard_normal(truth.size)
    return Signal(np.arange(1.0, truth.size + 1), y, truth=truth)


SIGNALS: dict[str, Example[Signal]] = {
    "coriell": Example(
        "Coriell genome GM05296",
        "Copy number along a real genome. Nothing fuses across chromosomes.",
        partial(coriell, "Coriell.05296"),
        {"penalty": "fused", "lam1": 0.1, "lam2": 0.6},
    ),
    "coriell-13330": Example(
        "Coriell genome GM13330",
        "A second cell line, with a gain on chromosome 1 and a loss on 4.",
        partial(coriell, "Coriell.13330"),
        {"penalty": "fused", "lam1": 0.15, "lam2": 0.8},
    ),
    "nile": Example(
        "The Nile, 1871–1970",
        "A century of yearly flow that drops after 1898.",
        nile,
        {"penalty": "fused", "lam1": 0, "lam2": 1000},
    ),
    "figure5": Example(
        "Plateaus (Figure 5)",
        "Sparse and piecewise constant: both penalties help.",
        plateaus,
        {"penalty": "fused", "lam1": 0.2, "lam2": 6},
        {"seed": 0, "size": 1000, "noise": 0.6},
    ),
    "figure7": Example(
        "Nine points (Figure 7)",
        "Few enough points to follow every fusion.",
        few_points,
        {"penalty": "fused", "lam1": 0.01, "lam2": 0.3},
        {"seed": 0, "size": 9, "noise": 0.6},
    ),
    "ramp": Example(
        "Ramp (staircasing)",
        "The truth has no steps, yet the fit is a staircase.",
        ramp,
        {"penalty": "fused", "lam1": 0, "lam2": 2},
        {"seed": 0, "size": 300, "noise": 0.4},
    ),
    "bends": Example(
        "A drifting series",
        "It has slopes, not steps, so straight pieces suit it.",
        bends,
        {"penalty": "trend", "lam1": 0, "lam2": 60},
        {"seed": 0, "size": 200, "noise": 0.4},
    ),
    "typed": Example(
        "Typed values",
        "A few numbers of your own, with commas between. A link carries them.",
        typed_signal,
        {"penalty": "fused", "lam1": 0, "lam2": 1},
        {"values": "0,1,5,6,2"},
    ),
}
