"""Times in several columns, elapsed times, day numbers, and names in several rows."""

import numpy as np
import pandas as pd
import pytest

from explorer.files.errors import Ambiguous
from explorer.files.tables import (
    ReadOptions,
    SignalRoles,
    guess_regression,
    guess_signal,
    read_table,
    to_signal,
)
from explorer.plots.signal_plot import SignalPlot
from explorer.times import spell_elapsed


def read(text, **options):
    return read_table(text.replace("|", "\n").encode(), "pasted text", ReadOptions(**options))


def names(table):
    return ",".join(column.name for column in table.columns)


def places(table):
    signal = to_signal(table, guess_signal(table, table.columns[-1].name))
    return " ".join(signal.place(i) for i in range(signal.y.size))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Date,Time,y|2024-03-15,08:00:00,1|2024-03-15,12:00:00,2",
            "2024-03-15T08:00:00 2024-03-15T12:00:00",
        ),
        ("Time,Date,y|11:30 PM,3/15/2024,1|12:30 AM,3/16/2024,2", "2024-03-15T23:30:00 2024-03-16T00:30:00"),
        (
            "Date;Time;y|15/03/2004;18.00.00;1|15/03/2004;19.00.00;2",
            "2004-03-15T18:00:00 2004-03-15T19:00:00",
        ),
        ("2024-03-15 08:00 1.5|2024-03-15 09:00 2.5", "2024-03-15T08:00:00 2024-03-15T09:00:00"),
        ("date,hour,y|2024-03-15,23,1|2024-03-15,24,2", "2024-03-15T23:00:00 2024-03-16"),
        ("date,time,y|20240315,30,1|20240315,1430,2", "2024-03-15T00:30:00 2024-03-15T14:30:00"),
        ("date,time,y|45366,0.25,1|45366,0.5,2", "2024-03-15T06:00:00 2024-03-15T12:00:00"),
        ("date,time,y|2024-03-15,01:00+02:00,1|2024-03-15,02:00+02:00,2", "2024-03-14T23:00:00 2024-03-15"),
        ("year,month,y|1999,12,1|2000,1,2", "1999-12-01 2000-01-01"),
        ("Jahr,Monat,y|1999,Dez,1|2000,Januar,2", "1999-12-01 2000-01-01"),
        ("YY,MM,DD,hh,mm,y|2024,2,29,5,0,1|2024,2,29,6,10,2", "2024-02-29T05:00:00 2024-02-29T06:10:00"),
        ("year,month,day,y|2023,2,28,1|2023,2,30,2|2023,3,1,3", "2023-02-28 2023-03-01"),
        ("year,doy,y|2024,60,1|2024,366,2", "2024-02-29 2024-12-31"),
        ("year,quarter,y|2023,4,1|2024,1,2", "2023-10-01 2024-01-01"),
        ("date,sleep,y|2024-03-15,7:30,1|2024-03-16,8:10,2", "2024-03-15 2024-03-16"),
        ("date,year,month,y|2024-03-15,2024,3,1|2024-03-16,2024,3,2", "2024-03-15 2024-03-16"),
        ("time,y|23:00:00,1|25:00:00,2|100:00:00.25,3", "23:00:00 25:00:00 100:00:00.250"),
        ("time,y|-0:00:05,1|0 days 01:00:00,2|1 days 02:00:00,3", "-0:00:05 1:00:00 26:00:00"),
        ("time,y|59:59.5,1|60:00.5,2", "0:59:59.500 1:00:00.500"),
        ("time,y|PT30M,1|P1DT2H,2", "0:30:00 26:00:00"),
        ("23:58,1|23:59,2|00:00,3|00:01,4", "23:58:00 23:59:00 24:00:00 24:01:00"),
        ("time,y|23:00,1|22:00,2|1:00,3", "1:00:00 22:00:00 23:00:00"),
        ("Date,y|45366,1|45366.33333,2", "2024-03-15 2024-03-15T08:00:00"),
        ("SampleDate,y|18264,1|36526,2", "1950-01-01 2000-01-01"),
        ("day,y|100,1|200,2", "100 200"),
        ("date,y|1990.5,1|1991.5,2", "1990.5 1991.5"),
    ],
)
def test_positions(text, expected):
    assert places(read(text)) == expected


@pytest.mark.parametrize("name", ["time", "sales_per_day", "updates", "cases to date", "data"])
def test_other_numbers_near_45000_are_not_dates(name):
    assert read(f"{name},y|45366,1|45367,2").column(name).kind == "number"


def test_the_parts_of_a_date_stay_available():
    table = read("year,month,y|1999,11,1.5|1999,12,2.5|2000,1,2")
    assert names(table) == "year + month,year,month,y"
    assert to_signal(table, SignalRoles("y", "year")).x.tolist() == [1999, 1999, 2000]
    assert guess_regression(table).predictors == ("year", "month")


def test_a_combined_date_keeps_its_question():
    text = "date,time,y|01/02/2024,08:00,1|01/02/2024,09:00,2"
    with pytest.raises(Ambiguous, match="day or the month"):
        places(read(text))
    assert places(read(text, date_order="mdy")) == "2024-01-02T08:00:00 2024-01-02T09:00:00"


def test_a_clock_that_restarts_with_each_label_does_not_pass_midnight():
    rows = "|".join(f"{site},{hour}:00,1" for site in "ab" for hour in (0, 8, 16))
    assert read(f"site,time,y|{rows}").column("time").values.max() == 16 * 3_600_000


def test_elapsed_times_read_back_as_written():
    times = np.sort(np.random.default_rng(0).integers(-(10**8), 10**10, 300))
    for spell in spell_elapsed, lambda time: f'"{pd.Timedelta(milliseconds=time).to_pytimedelta()}"':
        table = read("t,y|" + "|".join(f"{spell(time)},1" for time in times.tolist()))
        np.testing.assert_allclose(table.column("t").values, times, rtol=0, atol=1e-6)


def test_elapsed_times_in_slopes_and_tooltips():
    signal = to_signal(read("t,y|0:00:30,1|25:00:00,2"), SignalRoles("y", "t"))
    assert (signal.slope_axis.tolist(), signal.slope_unit) == ([30, 90_000], "second")
    plot = SignalPlot("signal", "")
    plot.set_signal(signal)
    plot.show_points(signal, np.arange(2))
    assert plot.figure.select_one({"name": "signal-points"}).data["time"] == ["0:00:30", "25:00:00"]


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("Price,Close,High|Ticker,ABC,ABC|Date,,", "Date,Close,High"),
        ("Price,Close,Close|Ticker,ABC,XYZ|Date,,", "Date,ABC,XYZ"),
        ("Price,Close,Close,High,High|Ticker,A,B,A,B|Date,,,,", "Date,Close A,Close B,High A,High B"),
        ("Price,Close|Ticker,ABC|Date,", "Date,Close"),
        (",north,,south,|day,min,max,min,max", "day,north min,north max,south min,south max"),
        ("TIMESTAMP,RECORD,AirT|TS,RN,Deg C|,,Avg", "TIMESTAMP,RECORD,AirT"),
        ("day,inside,outside|,warmth,warmth", "day,inside,outside"),
        ("Station,Oslo|day,rain", "day,rain"),
        ("Weather,,|day,rain,sun", "day,rain,sun"),
    ],
)
def test_names_in_several_rows(header, expected):
    table = read(header + "".join(f"|2024-01-{day}" + ",1.5" * expected.count(",") for day in (13, 14, 15)))
    assert (names(table), table.n_rows) == (expected, 3)


def test_any_header_row_can_name_a_column():
    table = read("when,Pressure,Flow|stamp,inlet,outlet|1,2,3|4,5,6")
    assert table.column("pressure") is table.column("inlet")


def test_settings_beside_the_readings_are_skipped():
    settings = ["Record Length,9,Points", "Interval,0.5,s", ",,", "Source,CH1,", *[",,"] * 5]
    table = read("|".join(f"{left},{i / 2},{i % 2}.5," for i, left in enumerate(settings)))
    roles = guess_signal(table)
    assert (roles.position, roles.value, table.n_rows) == ("column 4", "column 5", 9)
    assert table.notes == ("Skipped the settings beside the table: “Record Length”, “Interval”, “Source”.",)


def test_a_column_without_a_header_is_listed_with_its_values():
    table = read("a,1,0.5|b,2,0.25|c,3,7|d,4,8")
    assert table.column("column 3").values[0] == 0.5
    with pytest.raises(ValueError, match=r"column 3 \(0.5, 0.25, 7, …\)"):
        table.column("y")
