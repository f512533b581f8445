"""The space in which a picture is fitted: its own values, or those that suit its kind of noise."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from explorer.data import Picture
from solvers.noise import DenoisingPlan, plan_denoising


@dataclass(frozen=True, eq=False)
class FittedSpace:
    """Without a `plan` it is the picture's own values, with one λ2 for all channels.

    With one, a single λ2 still sets them all: each channel gets it times its own `ratio`.
    """

    plan: DenoisingPlan | None = None

    @property
    def lam2(self) -> float:
        """The automatic λ2 of the first channel that has noise, or 0 if none has."""
        return next(filter(None, self.plan.lam2), 0.0) if self.plan else 0.0

    def ratio(self, channel: int) -> float:
        return self.plan.lam2[channel] / self.lam2 if self.plan and self.lam2 else 1.0

    def penalties(
        self, channel: int, vertical: float, horizontal: float, lam_z: float | None = None
    ) -> tuple[float, ...]:
        """One channel's λ2 along slices, rows and columns."""
        if lam_z is None:
            lam_z = (vertical + horizontal) / 2 * (self.plan.z_ratio if self.plan else 1.0)
        return tuple(self.ratio(channel) * lam2 for lam2 in (lam_z, vertical, horizontal))

    def forward(self, planes: np.ndarray, out: np.ndarray) -> np.ndarray:
        """What is fitted for a picture's `planes`. Only a plan writes it to `out`."""
        if self.plan is None:
            return planes
        for channel in range(len(planes)):
            out[channel] = self.plan.forward(planes, channel)
        return out

    def inverse(self, fitted: Sequence[np.ndarray]) -> list[np.ndarray]:
        """The picture's channels, from any part of the fitted ones."""
        return list(fitted if self.plan is None else self.plan.inverse(fitted))


PLAIN = FittedSpace()


def find_space(
    picture: Picture,
    noise: str = "auto",
    *,
    volume: bool = True,
    penalty: str = "fused",
    monitor: Callable[[float], bool] | None = None,
) -> FittedSpace:
    """The space and the λ2s that `solvers.denoise_image` would use, given what the file says of itself."""
    # Microscopes also save unrelated channels as RGB, so only a file's "no" is taken on trust.
    rgb = False if picture.rgb is False else None
    depth = fitted_depth(picture, volume)
    plan = plan_denoising(
        picture.planes(),
        noise=noise,
        rgb=rgb,
        spacing=picture.z_step,
        volume=depth,
        penalty=penalty,
        monitor=monitor,
    )
    return FittedSpace(plan)


def fitted_depth(picture: Picture, volume: bool) -> int:
    """How many consecutive slices are fitted together."""
    return (picture.depth or len(picture.y)) if volume and picture.stack else 1
