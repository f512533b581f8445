"""The commands write the format that the output's name asks for, or nothing."""

from pathlib import Path

import pytest

from explorer import cli

WIG = "fixedStep chrom=chr1 start=1 step=10 span=10\n1\n1\n-9\n5\n"
BED = "chr1\t0\t20\t1\nchr1\t30\t40\t5\n"


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("in.wig").write_text(WIG)
    Path("in.csv").write_text("x,y\n0,1\n0,1\n1,5\n1,5\n")


@pytest.mark.parametrize(
    ("output", "expected"),
    [
        ("out.bed", BED),
        ("out.bedGraph", 'track type=bedGraph name="in"\n' + BED),
        ("out.txt", "chromosome,start,end,count,value\nchr1,1,20,2,1\nchr1,31,40,1,5\n"),
        ("out.tab --format bed", BED),
        ("out.bed --origin 0", "chr1\t1\t21\t1\nchr1\t31\t41\t5\n"),
    ],
)
def test_the_ending_chooses_the_format(output, expected):
    assert cli.main(f"segment in.wig --na -9 --lam2 0.5 --refit -o {output}".split()) == 0
    assert Path(output.split()[0]).read_text() == expected


@pytest.mark.parametrize(
    "line",
    [
        "segment in.wig -o out.vcf",
        "segment in.wig -o out.bed.gz",
        "segment in.wig --outliers out.bed",
        "regress in.csv --response y --lam 1 -o out.xlsx",
        "regress in.csv --response y --lam 1 -o out.seg",
    ],
)
def test_an_unknown_ending_is_an_error(line, capsys):
    assert cli.main(line.split()) == 2
    assert f"cannot write a {Path(line).suffix} file" in capsys.readouterr().err
    assert not list(Path().glob("out*"))


def test_all_series_of_a_format_are_its_samples_only(capfd):
    rows = ["ID chrom loc.start loc.end num.mark seg.mean", "A 1 1 9 5 0.5", "B 1 1 9 7 1.5"]
    Path("in.seg").write_text("\n".join(rows).replace(" ", "\t"))
    assert cli.main(["segment", "in.seg", "--all", "--lam2", "1"]) == 0
    assert capfd.readouterr().out.split()[1:] == ["A,1,1,9,1,0.5", "B,1,1,9,1,1.5"]
