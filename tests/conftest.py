def pytest_make_parametrize_id(val):
    """Archives hold the time at which they were made, and parallel workers must agree on the names."""
    return "bytes" if isinstance(val, bytes) else None
