"""The part of a page's state that says which row of its table of models is fitted."""

from collections.abc import Mapping
from typing import Any

import param

from explorer.analysis.models import Model
from explorer.pages.state import PageState
from explorer.runtime.state import Part


class ModelChoice(Part):
    penalty: Any = param.Selector(label="Penalty", check_on_set=True)

    def __init__(self, state: PageState[Any], table: Mapping[str, Model]) -> None:
        super().__init__()
        self._state, self.table = state, table
        self.param["penalty"].objects = list(table)
        self.penalty = next(iter(table))
        self.param.watch(self._switch, "penalty")
        state.watch(self._refuse_unused, "mode", "lam1")

    @property
    def current(self) -> Model:
        return self.table[self.penalty]

    def unused_fields(self) -> set[str]:
        usual = self.penalty == self._state.source.current.settings.get("penalty", next(iter(self.table)))
        return {"lam1", "lam2", "lam3"} - {*self.current.parameters} | ({"penalty"} if usual else set())

    def _switch(self, *_: Any) -> None:
        self._state.forget()
        self._refuse_unused()
        self._state.restart()

    def _refuse_unused(self) -> None:
        """A link or an example may ask for what only the fused lasso has."""
        if not self.current.fused:
            self._state.assign(mode="fit", lam1=0)
