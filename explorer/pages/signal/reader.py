"""The roles that a table's columns can have in a signal."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from explorer.data import Signal

_FIELDS = {role: role for role in ("value", "position", "end", "chromosome", "weight", "label")} | {
    "series ID": "by"
}
_ANOTHER = "another series"


class SignalReader:
    choices: tuple[str, ...] = ("not used", *_FIELDS, _ANOTHER)

    def guess(self, table: Any, answers: Mapping[str, str]) -> Any:
        """`answers` are by the options of the guess's questions, or by role."""
        from explorer.files.tables import guess_signal

        fields = _FIELDS | {"column": "value", "by": "by"}
        given = {fields[key]: name for key, name in answers.items() if key in fields}
        return guess_signal(table, given.pop("value", None), given)

    def role(self, roles: Any, column: str) -> str:
        held = [role for role, field in _FIELDS.items() if getattr(roles, field) == column]
        if roles.across and column in roles.values:
            return "value"
        return (
            held[0]
            if held
            else _ANOTHER
            if column in roles.values and roles.value in roles.values
            else "not used"
        )

    def assign(self, table: Any, roles: Any, column: str, role: str) -> Any:
        changes: dict[str, Any] = {
            field: None for field in _FIELDS.values() if getattr(roles, field) == column
        }
        changes |= {_FIELDS[role]: column} if role in _FIELDS else {}
        members = {*roles.values} if roles.value in roles.values else {roles.value}
        if role == _ANOTHER or (role == "value" and (roles.across or column in members)):
            members.add(column)
        else:
            members = set() if role == "value" else members - {column}
        values = tuple(held.name for held in table.columns if held.name in members)
        value = changes.get("value", roles.value) or next(iter(values), None)
        return replace(
            roles, **changes | {"value": value, "values": values * (len(values) > 1), "series": None}
        )

    def build(self, table: Any, roles: Any) -> Signal:
        from explorer.files.tables import to_signal

        if roles.value is None:
            raise ValueError("Choose the column that holds the values.")
        return to_signal(table, roles)
