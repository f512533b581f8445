"""The part of the Image page's state that finds the picture's noise, and the space to fit it in."""

from typing import Any

import param

from explorer.analysis.spaces import find_space, fitted_depth
from explorer.pages.image.prepared import PreparedImage
from explorer.pages.model_choice import ModelChoice
from explorer.pages.state import PageState
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import Part, output
from solvers.noise import NOISES

_CANCELLED = "The noise was not measured, so the values are fitted as they are."


class NoiseChoice(Part):
    """The `kind` "plain" measures nothing, and fits the picture's own values."""

    kind: Any = param.Selector(objects=["plain", *NOISES], label="Noise")
    follow = param.Boolean(False, doc="Whether λ2 goes to the automatic choice when that arrives.")
    found: PreparedImage | None = output("The picture in the space that suits its noise.")

    def __init__(self, state: PageState[PreparedImage], model: ModelChoice) -> None:
        super().__init__()
        self._state, self._model = state, model
        self._runner = state.runner(self._receive)
        state.watch(self._moved, "lam2")

    @property
    def wanted(self) -> bool:
        return self.kind != "plain" and self._model.current.noise_aware

    @property
    def pending(self) -> bool:
        return self.wanted and self.found is None

    def choose(self) -> None:
        """Move the sliders to the automatic choice."""
        self.follow = True
        if self.found is not None:
            self._state.assign(lam1=0, lam2=self.found.space.lam2, lam3=self.found.space.lam2)

    def refresh(self) -> None:
        state = self._state
        if not (self.pending and state.active and state.playback.mode == "fit"):
            return
        data, cache, kind, penalty = state.data, state.source.cache, self.kind, self._model.penalty
        volume = fitted_depth(data.picture, state.get("volume")) > 1
        key = (data.key, "space", kind, volume, penalty)

        def job(handle: JobHandle) -> None:
            with handle.reporting("Measuring the noise") as monitor:
                options: dict[str, Any] = {"volume": volume, "penalty": penalty, "monitor": monitor}
                space = cache.fetch(key, lambda: find_space(data.picture, kind, **options))
                found = data.within(key, space)
            handle.publish(found=found)

        self._runner.submit(job)

    def cancel(self) -> None:
        if self.pending and self._state.active and self._state.playback.mode == "fit":
            self.kind = "plain"
            self._state.note("cancelled noise", _CANCELLED)

    def _moved(self) -> None:
        if self._state.started and (self.found is None or self._state.lam2 != self.found.space.lam2):
            self.follow = False

    def _receive(self, **values: Any) -> None:
        if (found := values.get("found")) is not None and self.follow:
            values |= {"lam2": found.space.lam2, "lam3": found.space.lam2}
        self._state.receive(**values)
