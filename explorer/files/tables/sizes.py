"""The limits on a table's size."""

from explorer.files import limits

MOST_COLUMNS = 200_000


def check_size(rows: int, columns: int = 1) -> None:
    if rows > limits.MOST_ROWS:
        raise ValueError(f"The table has more rows than the limit of {limits.MOST_ROWS:,}.")
    if columns > MOST_COLUMNS:
        raise ValueError(f"The table has more columns than the limit of {MOST_COLUMNS:,}.")
    check_cells(rows * columns)


def most_cells() -> int:
    # Twice a regression's limit, since a table may hold columns that no fit uses.
    return 2 * limits.MOST_CELLS


def check_cells(cells: int) -> None:
    if cells > most_cells():
        raise ValueError(f"The table has more cells than the limit of {most_cells():,}.")


def check_bytes(size: int, what: str) -> None:
    if size > limits.MOST_BYTES:
        raise ValueError(f"{what} is larger than the limit of {limits.MOST_BYTES / 1e6:g} MB.")
