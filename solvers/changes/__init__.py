"""Change detection: the fusion path proposes changes, and dynamic programming chooses among them."""

from solvers.changes.find import SENSITIVITIES, find_changes
from solvers.changes.result import Changes

__all__ = ["SENSITIVITIES", "Changes", "find_changes"]
