"""Data together with its fit: what a page or a command hands over to be drawn."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from explorer.data import Network, Picture, Predictors, Signal
from solvers.arrays import Floats, Ints

if TYPE_CHECKING:
    from explorer.analysis.denoise import ImageSettings
    from explorer.analysis.regress import Model
    from solvers import Changes, CrossValidation


@dataclass(frozen=True, eq=False)
class FittedSignal:
    """`fit` is the solver's result, or None for detected `changes`. `beta` may be its refit."""

    name: str
    signal: Signal
    beta: Floats
    groups: Ints
    fit: Any = None
    changes: "Changes | None" = None
    window: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class FittedImage:
    """`values` has the picture's shape. Of a stack, `slice` is drawn, or else the middle one."""

    name: str
    picture: Picture
    values: Floats
    slice: int | None = None
    settings: "ImageSettings | None" = None


@dataclass(frozen=True, eq=False)
class FittedRegression:
    name: str
    table: Predictors
    model: "Model"
    lam: float
    fit: Any
    validation: "CrossValidation | None" = None


@dataclass(frozen=True, eq=False)
class FittedGraph:
    """The `network` has places, its own or a layout."""

    name: str
    network: Network
    beta: Floats


Fitted = FittedSignal | FittedImage | FittedRegression | FittedGraph
