"""The roles that a table's columns can have in a regression."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from explorer.data import Predictors

MISSING_CHOICES = {"Fill the gaps": "fill", "Drop those rows": "drop"}
_GROUPS = tuple(f"group {number}" for number in range(1, 9))


class RegressionReader:
    choices: tuple[str, ...] = (
        "not used",
        "response",
        "predictor",
        "factor",
        "always kept",
        "weight",
        *_GROUPS,
    )

    def guess(self, table: Any, answers: Mapping[str, str]) -> Any:
        from explorer.files.tables import guess_regression

        return replace(guess_regression(table), missing="auto")

    def role(self, roles: Any, column: str) -> str:
        members = {
            "response": (roles.response,),
            "weight": (roles.weight,),
            "always kept": roles.keep,
            **dict(zip(_GROUPS, roles.groups, strict=False)),
            "factor": roles.factors,
            "predictor": roles.predictors,
        }
        return next((role for role, names in members.items() if column in names), self.choices[0])

    def assign(self, table: Any, roles: Any, column: str, role: str) -> Any:
        def among(names: tuple[str, ...], belongs: bool) -> tuple[str, ...]:
            chosen = {*names, column} if belongs else {*names} - {column}
            return tuple(held.name for held in table.columns if held.name in chosen)

        groups = [*roles.groups, *[()] * (len(_GROUPS) - len(roles.groups))]
        return replace(
            roles,
            response=column if role == "response" else None if roles.response == column else roles.response,
            predictors=among(roles.predictors, role not in ("not used", "response", "weight")),
            factors=among(
                roles.factors, role == "factor" or (role == "always kept" and column in roles.factors)
            ),
            weight=column if role == "weight" else None if roles.weight == column else roles.weight,
            keep=among(roles.keep, role == "always kept"),
            groups=tuple(
                filter(None, (among(names, role == f"group {i}") for i, names in enumerate(groups, 1)))
            ),
        )

    def build(self, table: Any, roles: Any) -> Predictors:
        from explorer.files.tables import to_predictors

        if roles.response is None:
            raise ValueError("Choose the column that holds the response.")
        data = to_predictors(table, roles)
        return replace(data, notes=_for_the_page(data.notes), warnings=_for_the_page(data.warnings))


def _for_the_page(notes: tuple[str, ...]) -> tuple[str, ...]:
    """With the page's buttons named in place of the command's option."""
    for label, rule in MISSING_CHOICES.items():
        notes = tuple(note.replace(f"(--missing {rule})", f"(“{label}”, in the sidebar)") for note in notes)
    return notes
