"""How a long computation ends early."""


class Cancelled(Exception):
    """Raised when a `monitor` returns True to ask that the work stop."""
