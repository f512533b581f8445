"""The roles that a table's columns can have in a regression."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from explorer.data import Predictors

_GROUPS = tuple(f"group {number}" for number in range(1, 9))


class RegressionReader:
    choices: tuple[str, ...] = ("not used", "response", "predictor", "factor", *_GROUPS)

    def guess(self, table: Any, answers: Mapping[str, str]) -> Any:
        from explorer.files.tables import guess_regression

        return guess_regression(table)

    def role(self, roles: Any, column: str) -> str:
        members = {
            "response": (roles.response,),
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
            predictors=among(roles.predictors, role not in ("not used", "response")),
            factors=among(roles.factors, role == "factor"),
            groups=tuple(
                filter(None, (among(names, role == f"group {i}") for i, names in enumerate(groups, 1)))
            ),
        )

    def build(self, table: Any, roles: Any) -> Predictors:
        from explorer.files.tables import to_predictors

        if roles.response is None:
            raise ValueError("Choose the column that holds the response.")
        return to_predictors(table, roles)
