"""The roles that a table's columns can have in a signal."""

from dataclasses import replace
from typing import Any

from explorer.data import Signal

_ROLES = ("value", "position", "end", "chromosome", "weight", "label")


class SignalReader:
    choices: tuple[str, ...] = ("not used", *_ROLES)

    def guess(self, table: Any) -> Any:
        from explorer.files.tables import guess_signal

        return guess_signal(table)

    def role(self, roles: Any, column: str) -> str:
        return next((role for role in _ROLES if getattr(roles, role) == column), self.choices[0])

    def assign(self, table: Any, roles: Any, column: str, role: str) -> Any:
        changes: dict[str, str | None] = {held: None for held in _ROLES if getattr(roles, held) == column}
        return replace(roles, **changes | ({role: column} if role in _ROLES else {}))

    def build(self, table: Any, roles: Any) -> Signal:
        from explorer.files.tables import to_signal

        if roles.value is None:
            raise ValueError("Choose the column that holds the values.")
        return to_signal(table, roles)
