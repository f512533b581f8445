"""The part of a page's state that chooses the penalties automatically."""

from collections.abc import Callable, Hashable
from typing import Any

import param

from explorer.pages.state import PageState
from explorer.runtime.jobs import JobHandle
from explorer.runtime.state import Part, output
from solvers import PenaltyChoice

CHOOSING_FIELDS = ("method", "sparse", "sigma", "lower")
Search = tuple[Hashable, Callable[..., PenaltyChoice]]
"""`choose_penalties` with the data bound to it, after a key for whatever else its answer depends on."""


class Chooser(Part):
    """``search()`` is None for a model that has no automatic choice."""

    method: Any = param.Selector(objects=["sure", "twofold", "bic"], label="Criterion")
    sparse = param.Boolean(False, label="Choose λ₁ too")
    sigma = param.Number(0.0, bounds=(0, None), label="Noise σ (0 estimates it)")
    lower: Any = param.Selector(objects=["path", "criterion"], label="Lower panel")
    choice: PenaltyChoice | None = output("The latest choice for the data.")
    applied = param.Event(doc="The sliders have been moved to `choice`.")

    def __init__(self, state: PageState[Any], method: str, search: Callable[[], Search | None]) -> None:
        super().__init__(method=method)
        self._state, self._search_for, self._first_method = state, search, method
        self._runner = state.runner(self._chosen)
        self.param.watch(lambda *_: self.choose() if state.started else None, ["method", "sparse", "sigma"])
        self.param.watch(lambda *_: None if self.choice else self._search(apply=False), "lower")

    def choose(self) -> None:
        """Move the sliders to the automatic choice, and show how it was made."""
        self.lower = "criterion"
        self._search(apply=True)

    def refresh(self) -> None:
        if self.choice is None:
            self._search(apply=False)

    def cancel(self) -> None:
        self._runner.cancel()

    def unused_fields(self) -> set[str]:
        unchanged = {"method"} if self.method == self._first_method else set()
        return self.at_default("sparse", "sigma", "lower") | unchanged

    def _search(self, apply: bool) -> None:
        state = self._state
        if not (self.lower == "criterion" and state.active and state.playback.mode == "fit"):
            return
        if (search := self._search_for()) is None:
            return
        (variant, choose), cache, before = search, state.source.cache, (state.lam1, state.lam2)
        settings = {"method": self.method, "sparse": self.sparse, "sigma": self.sigma or None}
        key = (state.source.key, "choice", variant, *settings.values())

        def job(handle: JobHandle) -> None:
            with handle.reporting("Choosing the penalties") as monitor:
                choice = cache.fetch(key, lambda: choose(**settings, monitor=monitor))
            handle.publish(choice=choice, moved_from=before if apply else None)

        self._runner.submit(job)

    def _chosen(self, moved_from: tuple[float, float] | None = None, **values: Any) -> None:
        state = self._state
        state.receive(**values)
        if self.choice and moved_from == (state.lam1, state.lam2):  # A slider moved meanwhile stays put.
            state.assign(lam1=float(self.choice.lam1), lam2=float(self.choice.lam2))
            self.applied = True
