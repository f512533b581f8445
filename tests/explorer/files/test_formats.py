"""Each genome format is read by its specification, and its coordinates survive being written."""

import gzip

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from explorer.data import Signal
from explorer.files import results
from explorer.files.tables import ReadOptions, all_signals, guess_signal, read_table, to_signal

SAM = "@HD\tVN:1.6\n" + "".join(f"@SQ\tSN:contig{i}\tLN:9000\n" for i in range(3400))
REPORT = "[Header]\nGSGT Version,2.0,,\nNum SNPs,12\nProcessing Date,1/2/2024 3:04 PM\n[Data]\n"
# The file's name, its header, and a row. {a} is a bin's start from 0, {f} its first base from 1, {b} its end.
BINS = {
    "bedGraph": ("a.bedgraph", 'track type=bedGraph name="a, b"\n', "{c}\t{a}\t{b}\t{y}"),
    "BED5": ("a.bed", "", "{c}\t{a}\t{b}\tgene {i}\t{y}"),
    "BED5, numbered": ("a.bed", "", "{c}\t{a}\t{b}\t{i}\t{y}"),
    "BED6, mixed white space": ("a.bed", "browser position 1:1-9\n", "{c} {a}\t{b}  . {y} -"),
    "BED6+1": ("a.bed", "", "{c}\t{a}\t{b}\tg\t0\t+\t{y}"),
    "BED12": ("a.bed", "", "{c} {a} {b} g {y} + {a} {b} 255,0,0 2 100,200 0,300"),
    "BED, named": ("a.bed", "#chrom\tstart\tend\tgc\tlog2\n", "{c}\t{a}\t{b}\t0.{i}\t{y}"),
    "narrowPeak": ("a.narrowPeak", "", "{c}\t{a}\t{b}\t.\t{i}\t.\t{y}\t-1\t2.5\t0"),
    "variableStep": ("-", "track type=wiggle_0\n", "variableStep chrom={c} span={n}\n{f} {y}"),
    "fixedStep": ("-", "# a\n", "fixedStep chrom={c} start={f} step=5 span={n}\n{y}"),
    "WIG from 0": ("-", "track coords=0\n", "fixedStep chrom={c} start={a} span={n}\n{y}"),
    "SEG": ("-", "ID\tchrom\tloc.start\tloc.end\tseg.mean\tp\n", "A\t{c}\t{f}\t{b}\t{y}\t0.5"),
    "SEG, any names": ("a.seg", "who\twhere\tfrom\tto\tn\tlevel\n", "A\t{c}\t{f}\t{b}\t{i}\t{y}"),
    "IGV": ("a.igv", "#type=COPY_NUMBER\nc\ts\te\tf\tA\n", "{c}\t{a}\t{b}\t{i}\t{y}"),
    "IGV from 1": ("-", "#track coords=1\nChromosome\tStart\tEnd\tFeature\tA\n", "{c}\t{f}\t{b}\tp\t{y}"),
    "IGV, own columns": (
        "a.igv",
        "#columns chr=4 start=2 end=3 data=1-1\n#coords=1\nA\ts\te\tc\n",
        "{y}\t{f}\t{b}\t{c}",
    ),
    "CNVkit": ("-", "chromosome\tstart\tend\tgene\tdepth\tlog2\n", "{c}\t{a}\t{b}\tA,B\t3.5\t{y}"),
    "GATK": ("a.seg", SAM + "CONTIG\tSTART\tEND\tNUM\tMEAN_LOG2_COPY_RATIO\n", "{c}\t{f}\t{b}\t{i}\t{y}"),
    "GATK counts": ("-", "CONTIG\tSTART\tEND\tCOUNT\n", "{c}\t{f}\t{b}\t{y}"),
}
POINTS = {
    "CN": ("a.cn", "probe\tc\tp\tA\n", "s{i}\t{c}\t{a}\t{y}"),
    "FREEC": ("-", "Chromosome\tStart\tRatio\tMedianRatio\tCopyNumber\n", "{c}\t{f}\t{y}\t1.5\t2"),
    "PennCNV": (
        "-",
        "Name\tChr\tPosition\tA.GType\tA.B Allele Freq\tA.Log R Ratio\n",
        "rs{i}\t{c}\t{f}\tAB\t0.5\t{y}",
    ),
    "Illumina": ("-", REPORT + "SNP Name,Sample ID,Chr,Position,X,Log R Ratio\n", "rs{i},7,{c},{f},0.5,{y}"),
}


def table_of(text, name="-", **options):
    return read_table(text.encode(), name, ReadOptions(**options))


def signal_of(text, name="-", **options):
    table = table_of(text, name, **options)
    return to_signal(table, guess_signal(table))


def written(signal, kind, groups=None):
    groups = np.arange(signal.y.size) if groups is None else groups
    return results.segments(signal, signal.y, groups, kind).decode()


def bed_rows(signal):
    return [
        (c, int(a), int(b), float(y)) for c, a, b, y in map(str.split, written(signal, "bed").splitlines())
    ]


def genome(seed, points):
    """Bins in BED's terms, some adjacent, with values such as 2 and 1.234 that could be read two ways."""
    rng, rows = np.random.default_rng(seed), []
    for name in ("1", "2", "10", "X")[: rng.integers(1, 5)]:
        end = int(rng.choice([0, 3 * 10**9]))
        for _ in range(rng.integers(3, 9)):
            start = end + int(rng.choice([0, 1, 977]))
            end = start + (1 if points else int(rng.integers(1, 2000)))
            value = round(rng.uniform(1, 9), int(rng.choice([0, 3, 3])))
            rows.append(("chr" * (seed % 2) + name, start, end, value))
    return rows


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("form", [*BINS, *POINTS])
def test_coordinates_survive_the_round_trip(form, seed):
    (name, header, row), truth = (BINS | POINTS)[form], genome(seed, form in POINTS)
    rows = [
        row.format(c=c, a=a, f=a + 1, b=b, n=b - a, y=f"{y:g}", i=i) for i, (c, a, b, y) in enumerate(truth)
    ]
    signal = signal_of(header + "\n".join(rows), name)
    assert bed_rows(signal) == truth
    kind = ("seg", "bed", "bedgraph", "seg")[seed]
    assert bed_rows(signal_of(written(signal, kind))) == truth


def test_fixed_steps_advance_and_keep_their_chromosomes():
    text = "fixedStep chrom=2 start=101 step=100 span=50\n1\n\n# a\nNA\n3\nvariableStep chrom=1\n7\t4\n9 5"
    signal = signal_of(text.replace("\n", "\r\n"))
    assert signal.chain_names == ("1", "2")
    expected = [[7, 9, 101, 201, 301], [7, 9, 150, 250, 350], [4, 5, 1, np.nan, 3]]
    assert_array_equal([signal.positions, signal.ends, signal.y], expected)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("-", "fixedStep chrom=1 step=5\n1\n", "Line 1 needs start="),
        ("-", "#\nvariableStep span=5\n1 2\n", "Line 2 names no chromosome"),
        ("-", "variableStep chrom=1 span=0\n1 2\n", "span= with a whole number from 1"),
        ("-", "variableStep chrom=1\n1 2\nvariableStep chrom=2\n1 2\n\n3\n4 5\n", "Line 6 should hold a pos"),
        ("-", "fixedStep chrom=1 start=1\n1\nhigh\n", "Line 3 should hold one value.*high"),
        ("-", "variableStep chrom=1\n1.5 2\n", "line 2, 1.5 is not"),
        ("-", "variableStep chrom=1\n", "no values"),
        ("a.bed", "chr1\t0\t10\nchr1\t10\t20\n", "BED file has no values"),
        ("-", "chr1\t0\t10\ta\nchr1\t10\t20\tb\n", "BED file has no values"),
        ("a.igv", "#columns chr=1 start=9 data=3\nc\ts\tA\n1\t5\t0.5\n", "start=“9”"),
    ],
)
def test_a_broken_file_is_refused_with_its_cause(name, text, cause):
    with pytest.raises(ValueError, match=cause):
        table_of(text, name)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.cn", "SNP\tChromosome\tPhysicalPosition\tA\tB\ns\t1\t5\t1\t3\nt\t1\t9\t2\t4\n"),
        ("a.seg", "a\tb\tc\td\te\nA\t1\t1\t5\t1\nB\t1\t1\t5\t3\nA\t1\t6\t9\t2\nB\t1\t6\t9\t4\n"),
        ("-", "track name=A\nchr1 0 5 1\nchr1 5 9 2\ntrack name='B'\nchr1 0 5 3\nchr1 5 9 4\n"),
        (
            "-",
            "track name=A\nfixedStep chrom=1 start=1\n1\ntrack name=B\nfixedStep chrom=1 start=1\n3\n4\n"
            "track name=A\nfixedStep chrom=2 start=1\n2\n",
        ),
        ("-", REPORT + "SNP Name,Sample ID,Log R Ratio\ns,A,1\nt,A,2\ns,B,3\nt,B,4\n"),
    ],
)
def test_samples_and_tracks_stay_apart(name, text):
    table = table_of(text, name)
    assert {n: s.y.tolist() for n, s in all_signals(table, guess_signal(table))} == {"A": [1, 2], "B": [3, 4]}


def test_unknown_ratios_are_missing():
    signal = signal_of(
        "Chromosome\tStart\tRatio\tMedianRatio\tCopyNumber\n1\t1\t-1\t1\t2\n1\t11\t0.9\t1\t2\n"
    )
    assert_array_equal(signal.y, [np.nan, 0.9])
    assert "1 value of -1" in " ".join(signal.notes)


def test_a_packed_bed_is_known_by_its_rows():
    table = read_table(gzip.compress(b"1\t5\t9\tg\t3.5\n1\t20\t30\th\t4\nX\t0\t4\tk\t1\n"), "a.gz")
    assert bed_rows(to_signal(table, guess_signal(table))) == [
        ("1", 5, 9, 3.5),
        ("1", 20, 30, 4),
        ("X", 0, 4, 1),
    ]


def test_decimal_commas_left_by_a_spreadsheet_are_still_read():
    assert signal_of("chr1\t0\t5\t0,5\nchr1\t5\t9\t1,25\n", "a.bedgraph").y.tolist() == [0.5, 1.25]


@pytest.mark.parametrize(
    "text", ["1 1 90 3.5 2\n1 2 95 3.6 2\n1 3 91 3.1 2\n", "2024-01-01,1,5,2\n2024-01-01,6,9,3\n"]
)
def test_other_tables_are_not_taken_for_bed(text):
    assert table_of(text).format is None


@pytest.mark.parametrize(
    ("rows", "origin", "first", "note"),
    [
        ("1,1,10,5\n1,11,20,6", "auto", (0, 10), "from 1"),
        ("1,1,10,5\n1,11,20,6", "0", (1, 10), None),
        ("1,5,10,5\n1,10,20,6", "auto", (5, 10), None),
        ("1,5,10,5\n1,15,20,6", "auto", (5, 10), "--origin 1"),
        ("1,5,10,5\n1,15,20,6", "1", (4, 10), None),
    ],
)
def test_the_origin_of_an_unknown_format(rows, origin, first, note):
    signal = signal_of(f"chr,start,end,y\n{rows}\n", origin=origin)
    assert bed_rows(signal)[0][1:3] == first
    assert note in signal.notes[0] if note else not signal.notes


def test_the_origin_option_overrules_a_format():
    assert bed_rows(signal_of("chr1\t1\t10\t5\n", "a.bed", origin="1")) == [("chr1", 0, 10, 5)]


@pytest.mark.parametrize("seed", range(20))
def test_bed_intervals_never_overlap(seed):
    rng = np.random.default_rng(seed)
    starts = np.sort(rng.integers(0, 40, (2, 15))).ravel().astype(float)
    ends = starts + rng.integers(0, 12, 30) if seed % 2 else None
    chains = {"breaks": np.array([15]), "chain_names": ("1", "2")}
    signal = Signal(np.arange(30.0), rng.normal(size=30), positions=starts, ends=ends, **chains)
    groups = np.cumsum((rng.random(30) < 0.6) | (np.arange(30) == 15))
    rows = np.array([line.split() for line in written(signal, "bed", groups).splitlines()], float)
    assert len(rows) == np.unique(groups).size and (rows[:, 1] < rows[:, 2]).all()
    assert ((rows[1:, 1] >= rows[:-1, 2]) | (np.diff(rows[:, 0]) > 0)).all()
    # A start moves only as far as the segments before it force it to.
    wanted = np.maximum(starts[np.unique(groups, return_index=True)[1]] - (ends is None), 0)
    assert ((rows[:, 1] == wanted) | (np.diff(rows[:, 1], prepend=np.nan) == 1)).all()


def test_a_bedgraph_declares_itself():
    signal = signal_of("chr1 0 10 0.5\n")
    data = results.segments(signal, signal.y, np.array([0]), "bedgraph", 'my "a"')
    assert data == b'track type=bedGraph name="my__a_"\nchr1\t0\t10\t0.5\n'


@pytest.mark.parametrize("kind", ["seg", "bed", "bedgraph"])
def test_row_numbers_are_never_written_as_bases(kind):
    signal = signal_of("chr,log2\nchr1,0.5\nchr1,0.1\n")
    assert results.segment_kinds(signal) == ("csv",)
    with pytest.raises(ValueError, match="no position column"):
        written(signal, kind)
