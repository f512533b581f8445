"""The exception for a cancelled computation."""


class Cancelled(Exception):
    """Raised when a `monitor` returns True to ask that the work stop."""
