"""The data that a search looks at, as one array: a batch or its crops, laid end to end and unlinked."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solvers import checks
from solvers.arrays import Floats, Ints
from solvers.tuning import crops


@dataclass(frozen=True, eq=False)
class Sample:
    """A signal without NaN whose chains begin at `starts`, or grids stacked with a layer of NaN between.

    `target` is what fits are measured against in place of `y`: the truth, or held-out data.
    """

    y: Floats
    weights: Floats | None = None
    target: Floats | None = None
    target_weights: Floats | None = None
    starts: Ints = field(default_factory=lambda: np.zeros(1, np.intp))
    cropped: bool = False

    @property
    def count(self) -> int:
        return int(np.count_nonzero(~np.isnan(self.y)))

    @property
    def mass(self) -> float:
        return self.count if self.weights is None else float(self.weights.sum(where=~np.isnan(self.y)))

    def separated(self) -> tuple[Floats, Floats | None]:
        """`y` and `weights`, with NaN between a signal's chains too."""
        if self.starts.size == 1:
            return self.y, self.weights
        weights = None if self.weights is None else np.insert(self.weights, self.starts[1:], 1.0)
        return np.insert(self.y, self.starts[1:], np.nan), weights

    def rescaled(self, centre: float, unit: float, weight_unit: float) -> "Sample":
        """The sample with (y − centre) / unit for y, and weights / weight_unit for the weights."""
        weights = None if self.weights is None else self.weights / weight_unit
        target = None if self.target is None else (self.target - centre) / unit
        return replace(
            self, y=(self.y - centre) / unit, weights=weights, target=target, target_weights=weights
        )


def take_sample(
    y: ArrayLike,
    weights: ArrayLike | None,
    breaks: ArrayLike | None,
    batch_axes: int,
    truth: ArrayLike | None = None,
) -> tuple[Sample, int]:
    """Check the caller's arguments. Returns their sample, and how many axes one array of the batch has."""
    data = unconverted("y", y)
    if isinstance(batch_axes, bool) or not isinstance(batch_axes, int | np.integer) or batch_axes < 0:
        raise ValueError(f"batch_axes must be a whole number of at least 0, not {batch_axes!r}")
    axes = data.ndim - batch_axes
    if not 1 <= axes <= 3:
        after = f" after its {batch_axes} batch_axes" if batch_axes else ""
        raise ValueError(f"y must have 1, 2 or 3 axes{after}, not {max(axes, 0)}")
    if breaks is not None and axes > 1:
        raise ValueError(f"breaks apply to a signal with 1 axis, but y has {axes}")
    if data.dtype.kind == "f" or data.size == 0:
        check_values(data)
    arrays = {"y": data}
    for name, given in (("weights", weights), ("truth", truth)):
        if given is not None:
            arrays[name] = unconverted(name, given)
    shape = data.shape[batch_axes:]
    for name, array in arrays.items():
        if array.shape not in (data.shape, shape if name == "weights" else None):
            raise ValueError(f"{name} must have the shape of y, {data.shape}, not {array.shape}")
    if "weights" in arrays:
        arrays["weights"] = np.broadcast_to(arrays["weights"], data.shape, subok=True)

    # An axis of length 1 has no edges, so a 1 × n image is a signal that breaks at its holes.
    shape = tuple(length for length in shape if length > 1) or (1,)
    arrays = {name: array.reshape(*data.shape[:batch_axes], *shape) for name, array in arrays.items()}
    cropped = len(shape) > 1 and data.size > crops.WHOLE_UP_TO
    if cropped:
        windows = crops.windows(arrays["y"], batch_axes)
        arrays = {name: np.ma.stack([array[window] for window in windows]) for name, array in arrays.items()}
        shape = arrays["y"].shape[1:]
    reals = {name: checks.real_array(name, array) for name, array in arrays.items()}
    values = reals["y"]
    checks.data_peak(values)
    mass, target = checks.observation_weights(reals.get("weights"), values), reals.get("truth")
    if target is not None and not np.all(np.isfinite(target) | np.isnan(values)):
        raise ValueError("truth must be finite wherever y is observed")

    if len(shape) > 1:
        mass, target = (None if a is None else stack(a.reshape(-1, *shape), 1.0) for a in (mass, target))
        return Sample(stack(values.reshape(-1, *shape), np.nan), mass, target, mass, cropped=cropped), axes
    first = np.zeros(values.shape, bool).reshape(-1, shape[0])
    first[:, 0] = first[:, checks.break_indices(breaks, shape[0])] = True
    observed = ~np.isnan(values.ravel())
    starts = np.flatnonzero(first.ravel() | ~observed if axes > 1 else first)
    starts = np.unique(starts - np.searchsorted(np.flatnonzero(~observed), starts))
    keep = slice(None) if observed.all() else observed
    values = values.ravel()[keep]
    mass, target = (None if a is None else a.ravel()[keep] for a in (mass, target))
    return Sample(values, mass, target, mass, starts[starts < values.size]), axes


def stack(grids: Floats, between: float) -> Floats:
    """``grids[0]``, ``grids[1]``, … along their first axis, with a layer of `between` to part them."""
    count, length, *rest = grids.shape
    padded = np.full((count, length + 1, *rest), between)
    padded[:, :length] = grids
    return padded.reshape(-1, *rest)[:-1]


def unconverted(name: str, values: ArrayLike) -> NDArray[Any]:
    """`values` as an array of real numbers, in its own dtype if it has one."""
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        return values if np.ma.isMaskedArray(values) else np.asarray(values)
    return checks.real_array(name, values)


def check_values(data: NDArray[Any]) -> None:
    """Raise for data that cannot be fitted, wherever the fault lies, without converting sound data."""
    plain = np.ma.filled(data, np.nan) if data.size else data
    ends = [end.reduce(plain, axis=None) for end in (np.fmin, np.fmax)] if data.size else [math.nan]
    if not np.isfinite(ends).all():
        checks.data_peak(checks.real_array("y", data))
