"""What the reader understands, notes, asks and refuses."""

import gzip
import io
import zipfile

import numpy as np
import openpyxl
import pytest

from explorer.files import limits
from explorer.files.errors import Ambiguous
from explorer.files.tables import ReadOptions, SignalRoles, read_table, to_signal


def read(text, **options):
    return read_table(text.encode() if isinstance(text, str) else text, "pasted text", ReadOptions(**options))


def shown(table):
    return "/".join("|".join(row) for row in [[c.name for c in table.columns], *table.preview(99)])


def npy(array):
    np.save(file := io.BytesIO(), array)
    return file.getvalue()


def xlsx(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(file := io.BytesIO())
    return file.getvalue()


def zipped(data):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", data)
    return file.getvalue()


@pytest.mark.parametrize(
    ("text", "expected", "note"),
    [
        ("5", "value/5", None),
        ("1\n2.5\n-3", "value/1/2.5/-3", None),
        ("y\n1,5\n2,25\n", "y/1.5/2.25", None),
        ("1,5\n2\n3,25\n", "value/1.5/2/3.25", None),
        ("y\n1,234.5\n2,000.25\n", "y/1234.5/2000.25", None),
        ("y\n1 234,5\n2 000,25\n", "y/1234.5/2000.25", None),
        ("x,y\n1,5\n2,25\n", "x|y/1|5/2|25", None),
        ("1 234\n2 567\n3 890\n", "column 1|column 2/1|234/2|567/3|890", None),
        ("x y\n1,5 2,5\n3,5 4,5\n", "x|y/1.5|2.5/3.5|4.5", None),
        ("1, 2.5, 3, 7", "value/1/2.5/3/7", "single row of 4"),
        ("1,2,3,4,5", "value/1/2/3/4/5", "single row of 5"),
        ("[1, 2.5,\n 3]", "value/1/2.5/3", "single row of 3"),
        ("t,v\n,-\n1,2\n", "t|v/1|2", "1 line above"),
        ("3\n1\n4\n1\n5\n14\n", "value/3/1/4/1/5/14", "“value” (line 6) is the sum"),
        ("1 2 3", "value/1/2/3", "single row of 3"),
        ("```\ny\n1\n2\n```\n", "y/1/2", "2 comment lines"),
        ('y\n1\n""\n3\n', "y/1//3", None),
        ("y\n1\n\n3\n", "y/1/3", "1 blank line (line 3)"),
        ("y\nabout 5\n2\n3\n", "y//2/3", "“about 5”"),
        ("sep=;\na;b\n1;2\n", "a|b/1|2", "line 1"),
        ("a;b\n$1,200.50;−3\n(4.5);１２\n", "a|b/1200.5|-3/-4.5|12", None),
        ("a,b\n1,5%\n2,7.5%\n", "a|b/1|5/2|7.5", "percent"),
        ("a;b\n1.234;0,5\n2.000;1\n", "a|b/1234|0.5/2000|1", "read as 1234"),
        ("a\tb\n1.234\t1\n2.000\t2\n", "a|b/1.234|1/2|2", "decimal point"),
        (
            "a,b\n1,oops\n2,3\n4,5\n",
            "a|b/1|/2|3/4|5",
            "1 cell with no number, such as “oops”, as missing (line 2)",
        ),
        ("a,b\n1,2\n2,inf\n4,5\n", "a|b/1|2/2|/4|5", "line 3"),
        ("a,b\n1,2\n2,-999\n", "a|b/1|2/2|-999", "1 value of -999"),
        ("a,b,c\n1,2,3\n4,5\n6,7,8\n", "a|b|c/1|2|3/4|5|/6|7|8", "1 short row"),
        ("a,b\n1,2,\n3,4,\n", "a|b/1|2/3|4", None),
        ("a,b\n1,2\na,b\n3,4\n", "a|b/1|2/3|4", "1 repeated header (line 3)"),
        ("a,b\nx,2\nz,4\nTotal,6\n", "a|b/x|2/z|4", "1 line of totals (line 4)"),
        ("a,b\nmean,2\nz,4\nq,6\n", "a|b/mean|2/z|4/q|6", None),
        ("t,v\n(s),(mV)\n1,2\n3,4\n", "t|v/1|2/3|4", "1 line above"),
        ("day,price\n-,$\n1,2\n3,4\n", "day|price/1|2/3|4", "1 line above"),
        ("Gain,12\nRate,5\nt,v\n1,2\n3,4\n5,6\n", "t|v/1|2/3|4/5|6", "2 lines above"),
        ('"a" "b"\n"r1" 1 2\n"r2" 3 4\n', "row|a|b/r1|1|2/r2|3|4", "2 names"),
        (",a\n0,1.5\n1,2.5\n", "column 1|a/0|1.5/1|2.5", None),
        ("a,A \n1,2\n", "a|A (2)/1|2", None),
        ("id,v\n#1,2\n#2,3\n", "id|v/#1|2/#2|3", None),
        ('a,b\n"x\n# y",1\n5" disk,2\n', 'a|b/x\n# y|1/5" disk|2', None),
        ("y,900,902\n1,0.5,0.6\n2,0.1,0.3\n", "y|900|902/1|0.5|0.6/2|0.1|0.3", "for names"),
        ("m,v\nDec-68,1\nJan-69,2\n", "m|v/1968-12-01|1/1969-01-01|2", "two-digit"),
        ("q,v\n2020Q4,1\n2021-Q1,2\n", "q|v/2020-10-01|1/2021-01-01|2", None),
        ("t,v\n2020-01-01T01:00+02:00,1\n", "t|v/2019-12-31T23:00:00|1", "UTC"),
        ("t,v\n2020-01-01,1\n2020-02-30,2\n2020-03-01,3\n", "t|v/2020-01-01|1/|2/2020-03-01|3", "no date"),
        ("t,s,v\n2020-01-01T10:00:00Z,a,1\n", "t|s|v/2020-01-01T10:00:00|a|1", None),
        ("start,v\n20010101,1\n20010102,2\n", "start|v/20010101|1/20010102|2", None),
    ],
)
def test_understood(text, expected, note):
    table = read(text)
    assert shown(table) == expected
    assert note in " ".join(table.notes) if note else not table.notes


def test_slips_far_below_the_opening_lines():
    table = read("a,b\n" + "1,0.5\n" * 1000 + "2,oops\n3,7\n")
    assert table.column("b").values[-1] == 7
    assert "(line 1002)" in table.notes[0]
    assert read("a;b\n" + "1;2\n" * 1000 + "2;1.234\n3;0,5\n").column("b").values[-2] == 1234


def test_coded_stages_are_text():
    assert read("stage,y\n" + "WU,1\n1,2\n2,3\n" * 5).column("stage").kind == "text"


@pytest.mark.parametrize(
    ("text", "option", "readings"),
    [
        ("d,v\n01/02/2024,1\n", "date_order", {"dmy": "d|v/2024-02-01|1", "mdy": "d|v/2024-01-02|1"}),
        ("a;v\n1;1.234\n", "decimal", {"point": "a|v/1|1.234", "comma": "a|v/1|1234"}),
        ("a\tv\n1\t1,234\n", "decimal", {"point": "a|v/1|1234", "comma": "a|v/1|1.234"}),
        ("v\n987\n1.234\n", "decimal", {"point": "v/987/1.234", "comma": "v/987/1234"}),
        ("a;v\n1;1.5\n2;2,5\n", "decimal", {"point": "a|v/1|1.5/2|", "comma": "a|v/1|/2|2.5"}),
        ("1,5\n2,7\n", "decimal", {"point": "column 1|column 2/1|5/2|7", "comma": "value/1.5/2.7"}),
        ("Cost, EUR\n1,5\n2,7\n", "decimal", {"point": "Cost|EUR/1|5/2|7", "comma": "Cost, EUR/1.5/2.7"}),
        ("a, b\n1,05\n2\n3,5\n", "decimal", {"point": "a|b/1|5/2|/3|5", "comma": "a, b/1.05/2/3.5"}),
    ],
)
def test_the_user_settles_what_the_file_cannot(text, option, readings):
    with pytest.raises(Ambiguous) as raised:
        read(text)
    assert raised.value.option == option
    assert {v: shown(read(text, **{option: v})) for v in raised.value.choices.values()} == readings


def test_a_doubt_blocks_only_its_own_column():
    table = read("d,x,v\n01/02/2024,1,5\n02/02/2024,2,6\n")
    assert table.preview(1) == [["01/02/2024 ?", "1", "5"]]
    assert to_signal(table, SignalRoles("v", "x")).y.tolist() == [5, 6]
    with pytest.raises(Ambiguous, match="line 2"):
        to_signal(table, SignalRoles("v", "d"))


def test_options():
    assert shown(read("1;2\n3;4\n", header="yes")) == "1|2/3|4"
    assert read("a;b\n3;4\n5;6\n", header="no").n_rows == 3
    assert shown(read("Łódź\n1\n".encode("cp1250"), encoding="cp1250")) == "Łódź/1"
    book = xlsx(One=[["a"], [1], [2]], Two=[["b"], [1.234], ["=1+1"], [3]])
    assert shown(read(book, sheet=" two")) == shown(read(book, sheet="2", decimal="comma")) == "b/1.234/3"
    assert "1 formula" in " ".join(read(book, sheet="2").notes)
    with pytest.raises(ValueError, match="“One”, “Two”"):
        read(book, sheet="Three")
    for option in ("date_order", "decimal", "header", "encoding"):
        with pytest.raises(ValueError, match=option):
            ReadOptions(**{option: "other"})
    with pytest.raises(ValueError, match=r"no column “c”\. The columns are “a”, “b”"):
        read("a,b\n1,2\n").column("c")


def test_encodings():
    assert shown(read("Температура воздуха\n1\n".encode("cp1251"))) == "Температура воздуха/1"
    assert shown(read("Größe\n1\n# ".encode() + b"\xff\n")) == "Größe/1"
    assert read("a;b\n1;2,5\n".encode("utf-16")).description == "UTF-16, semicolons, decimal commas"


def test_arrays_and_archives():
    assert shown(read(npy(np.array([1, np.inf, 3], ">f4")))) == "value/1//3"
    matrix = np.asfortranarray([[1, 2], [3, 4], [5, 6]])
    assert shown(read(gzip.compress(npy(matrix)))) == "column 1|column 2/1|2/3|4/5|6"
    records = np.array([("2020-01-02", 1, "a")], [("t", "M8[D]"), ("v", "i2"), ("s", "U1")])
    assert shown(read(npy(records))) == "t|v|s/2020-01-02|1|a"
    assert shown(read(zipped("v\n1\n"))) == "v/1"


REFUSED = [
    (b"", "empty"),
    (b"\xef\xbb\xbf \n", "empty"),
    (b"a,b\n", "no rows"),
    (b"# only this\n", "no rows"),
    (b"a,b\n1,2\n3,4,5\n6,7\n", "Line 3 has 3 fields"),
    (b'a,b\n1,2\n3,"4\n', "Line 3 opens a quotation"),
    (b"\x89PNG\r\n\x1a\n", "an image"),
    (b"x,y\n1,1,5\n2,2,5\n", "2 names, but the rows have more"),
    (b"%PDF-1.7", "a PDF"),
    (b'{"a": [1]}', "JSON"),
    (bytes(range(256)), "binary"),
    ("a\n1\n".encode("utf-16")[:-1], "truncated"),
    (gzip.compress(b"1\n" * 99)[:-6], "truncated"),
    (xlsx(One=[[1]])[:-50], "truncated"),
    (xlsx(One=[]), "empty"),
    (npy(np.ones(9))[:-1], "truncated"),
    (npy(np.ones(9))[:20], "truncated"),
    (npy(np.ones(0)), "empty"),
    (npy(np.array([{}])), "pickled"),
    (npy(np.ones(2, complex)), "complex"),
    (npy(np.ones((2, 2, 3))), "shape"),
    (npy(np.ones(9)).replace(b"(9,), }        ", b"(900000000,), }"), "more rows than the limit"),
]


@pytest.mark.parametrize(("data", "cause"), REFUSED, ids=[cause for _, cause in REFUSED])
def test_refused_in_one_line(data, cause):
    with pytest.raises(ValueError, match=cause) as raised:
        read(data)
    assert "\n" not in str(raised.value)


def test_limits(monkeypatch):
    monkeypatch.setattr(limits, "MOST_ROWS", 100)
    monkeypatch.setattr(limits, "MOST_BYTES", 50_000)
    monkeypatch.setattr(limits, "MOST_CELLS", 500)
    assert read("v\n" + "1\n" * 100).n_rows == 100
    large = b"1\n" * 30_000
    for data, cause in [
        (b"1\n" * 101, "more rows"),
        (xlsx(One=[[1]] * 200), "more rows"),
        (b"1;" * 30 + b"1\n" + (b"2;" * 30 + b"2\n") * 50, "more cells"),
        (large, "larger than the limit"),
        (gzip.compress(large), "Unpacked"),
        (zipped(large), "Unpacked"),
    ]:
        with pytest.raises(ValueError, match=cause):
            read(data)


def test_damaged_files_only_ever_raise_value_errors():
    rng = np.random.default_rng(0)
    pieces = [*',;\t "\n\n#.-', "1", "23", "4.5", "x", "NA", "01/02/2020", "12:30", "é", "Total"]
    read_count = 0
    for _ in range(200):
        try:
            table = read("".join(rng.choice(pieces, rng.integers(1, 25))))
        except ValueError as error:
            assert str(error).endswith(("?", ".")), error
        else:
            assert {column.values.size for column in table.columns} == {len(table.preview(99))}
            read_count += 1
    assert read_count > 50


@pytest.mark.parametrize("mark", ".,")
def test_floats_are_read_to_the_last_digit(mark):
    values = np.random.default_rng(0).normal(size=500)
    rows = "".join(f"{i};{value!r}\n" for i, value in enumerate(values.tolist()))
    assert read("i;v\n" + rows.replace(".", mark)).column("v").values.tolist() == values.tolist()


def test_times_are_read_to_the_millisecond_in_any_century():
    times = [-15_000_000_000_000, *np.random.default_rng(0).integers(10**12, 2 * 10**12, 200).tolist()]
    rows = "".join(f"{np.datetime64(time, 'ms')},1\n" for time in times)
    assert read("t,v\n" + rows).column("t").values.tolist() == times


@pytest.mark.parametrize(("second", "rows"), [("a,NA", 4), ("s,nA", 3)])
def test_a_missing_value_in_the_first_row_is_no_unit(second, rows):
    assert read_table(f"name,dose\n{second}\nb,2\nc,3\nd,4\n".encode(), "a.csv").n_rows == rows
