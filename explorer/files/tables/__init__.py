"""Reading a user's table, and turning it into a signal or a regression problem."""

from explorer.files.tables.new_rows import to_new_rows
from explorer.files.tables.options import ReadOptions
from explorer.files.tables.predictors import RegressionRoles, to_predictors
from explorer.files.tables.reading import read_table
from explorer.files.tables.regression_guess import guess_regression
from explorer.files.tables.series import series_names
from explorer.files.tables.signal_guess import guess_signal, suggested_page
from explorer.files.tables.signals import SignalRoles, all_signals, empty_bins, to_signal
from explorer.files.tables.table import Column, Table

__all__ = [
    "Column",
    "ReadOptions",
    "RegressionRoles",
    "SignalRoles",
    "Table",
    "all_signals",
    "empty_bins",
    "guess_regression",
    "guess_signal",
    "read_table",
    "series_names",
    "suggested_page",
    "to_new_rows",
    "to_predictors",
    "to_signal",
]
