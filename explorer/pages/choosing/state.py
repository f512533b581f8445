"""The automatic choice of penalties, for signals and images."""

from collections.abc import Callable
from typing import Any, ClassVar

import param

from explorer.pages.cycle.state import FusedState
from explorer.runtime.dispatcher import Dispatcher
from explorer.runtime.jobs import JobHandle

CHOOSING_FIELDS = ("method", "sparse", "sigma", "refit", "lower")


class ChoosingState(FusedState):
    """An upload is not fitted until its penalties have been chosen."""

    view_fields: ClassVar[tuple[str, ...]] = ("mode", "lower")

    method: Any = param.Selector(objects=["sure", "twofold", "bic"], label="Criterion")
    sparse = param.Boolean(False, label="Choose λ₁ too")
    sigma = param.Number(0.0, bounds=(0, None), label="Noise σ (0 estimates it)")
    refit = param.Boolean(False, label="Refit: give each group its mean")
    lower: Any = param.Selector(objects=["path", "criterion"], label="Lower panel")
    choice = param.Parameter(None, doc="The latest `PenaltyChoice` for the scene.")

    def __init__(self, dispatcher: Dispatcher) -> None:
        super().__init__(dispatcher)
        self._choosing = self.runner(self._chosen)
        self._undecided = False
        self.param.watch(lambda *_: self._search(apply=True), ["method", "sparse", "sigma"])
        self.param.watch(lambda *_: None if self.choice else self._search(apply=False), "lower")
        self.param.watch(self._decide, ["lam1", "lam2"])

    @property
    def fitting(self) -> bool:
        return super().fitting and not self._undecided

    def chooser(self) -> Callable[..., Any]:
        """`choose_penalties` with the scene's data bound to it."""
        raise NotImplementedError

    def choose(self) -> None:
        """Move the sliders to the automatic choice, and show how it was made."""
        self.lower = "criterion"
        self._search(apply=True)

    def adopt(self, upload: Any) -> None:
        super().adopt(upload)
        self.param.update(lower="criterion", mode="fit", sigma=0)
        self._undecided = True

    def refresh(self) -> None:
        super().refresh()
        if self.choice is None:
            self._search(apply=self._undecided)

    def forget(self) -> dict[str, Any]:
        self._undecided = False
        return {**super().forget(), "choice": None}

    def cancel(self) -> None:
        super().cancel()
        self._choosing.cancel()
        self._decide()

    def _decide(self, *_: Any) -> None:
        """The penalties are settled, by the search or by hand."""
        if self._undecided:
            self._undecided = False
            if self.active:
                self.fit()

    def fit(self) -> None:
        """Start whatever depends on the penalties."""
        raise NotImplementedError

    def _search(self, apply: bool) -> None:
        if not (self.active and self.mode == "fit" and (self.lower == "criterion" or self._undecided)):
            return
        choose, cache, before = self.chooser(), self.cache, (self.lam1, self.lam2)
        settings = {"method": self.method, "sparse": self.sparse, "sigma": self.sigma or None}
        key = (self._prepared_key, "choice", getattr(self, "volume", None), *settings.values())

        def job(handle: JobHandle) -> None:
            with handle.reporting("Choosing the penalties") as monitor:
                choice = cache.fetch(key, lambda: choose(**settings, monitor=monitor))
            handle.publish(choice=choice, moved_from=before if apply else None)

        self._choosing.submit(job)

    def _chosen(self, moved_from: tuple[float, float] | None = None, **values: Any) -> None:
        self.receive(**values)
        if moved_from == (self.lam1, self.lam2):  # A slider that was moved meanwhile stays where it is.
            self.apply_choice()
        if "choice" in values or values.get("failure"):
            self._decide()

    def apply_choice(self) -> None:
        self.param.update(lam1=float(self.choice.lam1), lam2=float(self.choice.lam2))

    def write_url(self) -> dict[str, Any]:
        fields = super().write_url().items()
        return {k: v for k, v in fields if k not in CHOOSING_FIELDS or v != self.param[k].default}
