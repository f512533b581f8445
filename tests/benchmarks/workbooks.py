"""Reading a large sheet, beside pandas with each of its two engines."""

import io
from datetime import datetime, timedelta
from functools import partial

import numpy as np
import openpyxl
import pandas as pd

from explorer.files.tables import read_table
from tests.benchmarks.harness import Row, best_times

ROWS = 100_000


def run():
    values = np.random.default_rng(0).normal(size=(ROWS, 4)).round(6)
    book = openpyxl.Workbook(write_only=True)
    sheet = book.create_sheet()
    sheet.append(["date", *"abcd"])
    for i, row in enumerate(values.tolist()):
        sheet.append([datetime(2020, 1, 1) + timedelta(minutes=i), *row])
    book.save(file := io.BytesIO())
    data = file.getvalue()

    def ours():
        assert np.array_equal(read_table(data, "large.xlsx").column("d").values, values[:, 3])

    def peer(engine):
        assert np.array_equal(pd.read_excel(io.BytesIO(data), engine=engine)["d"], values[:, 3])

    engines = {engine: partial(peer, engine) for engine in ("openpyxl", "calamine")}
    times = best_times({"ours": ours, **engines}, repeats=3, budget=20)
    for engine in engines:
        yield Row(f"xlsx, {ROWS:,} rows × 5", times["ours"], f"pandas with {engine}", times[engine])
