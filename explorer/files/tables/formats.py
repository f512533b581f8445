"""The genome formats: how each is recognised, what its columns are, and how it counts bases."""

import re
from dataclasses import dataclass, field, replace

import numpy as np

from explorer.files.tables.formats_bed import bed_names, bed_values, is_interval, looks_like_bed
from explorer.files.tables.formats_header import Declared, track_column
from explorer.files.tables.options import ReadOptions
from explorer.files.tables.signals import SignalRoles
from explorer.files.tables.table import Column, Table, fold, unique_names
from explorer.files.tables.wording import count, listing, quote


@dataclass(frozen=True)
class Format:
    """A file has this format if its names match `header`, or else if its own name has one of the `endings`.

    Patterns see names as their letters and digits in lower case, and `header` sees them joined by spaces.
    `roles` finds each role's column by index or by pattern. The first entry of `values` that finds any
    column gives the values. `unknown` is the number that stands for a missing value.
    """

    name: str
    origin: int
    header: str | None = None
    endings: tuple[str, ...] = ()
    roles: dict[str, int | str] = field(default_factory=dict)
    values: tuple[slice | str, ...] = ()
    unknown: float | None = None

    def origin_in(self, declared: Declared, options: ReadOptions) -> int:
        """The user's word goes before the file's, and that before the specification's."""
        if options.origin != "auto":
            return int(options.origin)
        return self.origin if declared.origin is None else declared.origin


_BINS: dict[str, int | str] = {"chromosome": 0, "position": 1, "end": 2}
WIG = Format("WIG", 1)
BED = Format("BED", 0, None, ("bed", "bedgraph", "bg", "bdg", "wig"), _BINS, (slice(3, None),))
IGV = Format(
    "IGV", 0, "chromosome start end (feature|probe) .+", ("igv",), {**_BINS, "label": 3}, (slice(4, None),)
)
FORMATS = (
    Format(
        "GATK",
        1,
        "contig start end .+",
        roles=_BINS,
        values=("(mean)?log2copyratio(posterior50)?", "linearcopyratio", "count"),
    ),
    Format(
        "CNVkit",
        0,
        "chromosome start end gene( .+)? log2( .+)?",
        roles={**_BINS, "label": 3, "weight": "weight"},
        values=("log2",),
    ),
    Format(
        "Control-FREEC",
        1,
        "chromosome start ratio medianratio( .+)?",
        roles={"chromosome": 0, "position": 1, "label": "gene"},
        values=("ratio",),
        unknown=-1,
    ),
    Format(
        "PennCNV or Illumina",
        1,
        r"(.+ )?(snp)?name (.+ )?\w*logrratio( .+)?",
        roles={
            "chromosome": "chr|chromosome",
            "position": "position",
            "label": "(snp)?name",
            "by": "sample(id|name)",
        },
        values=(".*logrratio",),
    ),
    Format(
        "SEG",
        1,
        r"\w* (chr|chrom|chromosome) (loc)?start (loc)?end( .+)? seg(ment)?mean( .+)?",
        ("seg", "cbs"),
        {"by": 0, "chromosome": 1, "position": 2, "end": 3},
        ("seg(ment)?mean", slice(-1, None)),
    ),
    Format(
        "CN",
        0,
        "snp chromosome physicalposition .+",
        ("cn", "xcn"),
        {"label": 0, "chromosome": 1, "position": 2},
        (slice(3, None),),
    ),
    IGV,
    Format("ENCODE peaks", 0, None, ("narrowpeak", "broadpeak"), {**_BINS, "label": 3}, (slice(6, 7),)),
    BED,
)
_TEXT_ROLES = ("chromosome", "label", "by")
_DIRECTIVE_ROLES = {"chr": "chromosome", "start": "position", "end": "end", "probe": "label"}


@dataclass(frozen=True)
class Match:
    """A format as found in a file: the columns' names, and the indices of its roles and its values."""

    format: Format
    names: list[str]
    roles: dict[str, int]
    values: list[int]
    headed: bool = False

    @property
    def texts(self) -> set[int]:
        """The columns that are names, however much they look like numbers or dates."""
        return {j for role, j in self.roles.items() if role in _TEXT_ROLES}

    def has_commas(self, rows: list[list[str]]) -> bool:
        """Whether the values have decimal commas, which no format allows but a spreadsheet may have left."""
        columns = [j for j in self.values[:200] if not self.names[j].startswith(("block", "itemRgb"))]
        return any(re.fullmatch(r"-?[\d.]+,\d+", row[j]) for row in rows for j in columns if j < len(row))


def format_by_ending(name: str) -> Format | None:
    ending = re.sub(r"(\.(txt|tsv|gz|bgz|zip))+$", "", name.lower()).rpartition(".")
    return next((form for form in FORMATS if ending[1] and ending[2] in form.endings), None)


def find_format(
    name: str, declared: Declared, names: list[str] | None, rows: list[list[str]], width: int
) -> Match | None:
    """The format of the file `name`, from its column `names` if it has any and its first `rows`."""
    while width > 1 and not any(row[width - 1] for row in [names or [], *rows] if len(row) >= width):
        width -= 1
    names = names and names[:width]
    keys = [re.sub(r"[\W_]+", "", fold(title)) for title in names or [""] * width]
    header = " ".join(keys[:60])
    directed = _directed(declared.columns, width) if declared.columns else None
    named = [form for form in FORMATS if names and form.header and re.fullmatch(form.header, header)]
    bare = BED if names is None and looks_like_bed(rows) else None
    for form in filter(None, [directed, *named, format_by_ending(name), bare]):
        roles = {role: found[0] for role, place in form.roles.items() if (found := _find(place, keys))}
        values = next(filter(None, (_find(place, keys) for place in form.values)), [])
        values = [j for j in values if j not in roles.values()]
        placed = "position" in roles and sum(
            is_interval(r, roles["position"], roles.get("end")) for r in rows
        )
        if (values or form is BED) and (form in named or 2 * placed > len(rows)):
            if names is None and form is BED:
                titles = bed_names(rows, width)
                return Match(form, titles, roles | ({"label": 3} if "name" in titles else {}), values)
            return Match(form, names or _role_names(roles, width), roles, values, bool(names))
    return None


def _find(place: int | slice | str, keys: list[str]) -> list[int]:
    if isinstance(place, str):
        return [j for j, key in enumerate(keys) if re.fullmatch(place, key)]
    return list(range(len(keys)))[place if isinstance(place, slice) else slice(place, place + 1)]


def _role_names(roles: dict[str, int], width: int) -> list[str]:
    titles = {"position": "start", "label": "name", "by": "sample"}
    named = {j: titles.get(role, role) for role, j in roles.items()}
    return [named.get(j, "") for j in range(width)]


def _directed(columns: dict[str, str], width: int) -> Format | None:
    """IGV's format, with the columns that a line such as ``#columns chr=7 start=8 data=4-5`` gives it."""
    data = re.fullmatch(r"([1-9][0-9]{0,5})(?:-([0-9]{1,6})?)?", columns.get("data", ""))
    if not (data and {"chr", "start"} <= columns.keys()):
        return None
    roles: dict[str, int | str] = {}
    for key, role in _DIRECTIVE_ROLES.items():
        if key in columns:
            if columns[key] not in map(str, range(1, width + 1)):
                raise ValueError(
                    f"#columns gives {key}={quote(columns[key])}, but there are {width} columns."
                )
            roles[role] = int(columns[key]) - 1
    return replace(IGV, roles=roles, values=(slice(int(data[1]) - 1, int(data[2] or width)),))


def apply_format(
    table: Table, match: Match, declared: Declared, lines: np.ndarray, options: ReadOptions
) -> Table:
    """The table with its format's roles and origin. `lines` has each row's line in the file."""
    form, columns, notes = match.format, list(table.columns), list(table.notes)
    numeric = [j for j in match.values if columns[j].kind == "number" and not columns[j].missing.all()]
    for j in numeric if form.unknown is not None else []:
        if (unknown := columns[j].values == form.unknown).any():
            columns[j] = replace(columns[j], values=np.where(unknown, np.nan, columns[j].values))
            notes.append(
                f"Read {count(unknown.sum(), 'value')} of {form.unknown:g} as missing: "
                f"that is how {form.name} writes “unknown”."
            )
    values = [columns[j] for j in numeric]
    values = bed_values(values) if form is BED else values
    if not values:
        titles = listing([column.name for column in columns])
        raise ValueError(f"The {form.name} file has no values to fit, only the columns {titles}.")
    parts = {role: columns[j] for role, j in match.roles.items()}
    if "by" in parts and (parts["by"].values == parts["by"].values[0]).all():
        del parts["by"]
    if "weight" in parts and (parts["weight"].kind != "number" or parts["weight"].missing.all()):
        del parts["weight"]
    tracked = declared.tracks and "chromosome" in parts and "by" not in parts
    if tracked and (tracks := track_column(declared, lines, parts["chromosome"].values)):
        parts["by"] = replace(tracks, name=unique_names([*(c.name for c in columns), tracks.name])[-1])
        columns.append(parts["by"])
    if "position" not in parts:
        notes.append("The file has no positions, so its markers are taken in the order of its rows.")
    origin = form.origin_in(declared, options)
    title = "bedGraph" if form is BED and match.names[3:] == ["value"] else form.name
    return replace(
        table,
        columns=tuple(columns),
        notes=tuple(notes),
        description=", ".join(filter(None, [table.description, f"{title}, bases counted from {origin}"])),
        format=title,
        # BED leaves custom columns open, so where they have names, those are the better guide.
        roles=None if form is BED and match.headed and len(values) > 1 else _roles(values, parts),
        origin=origin,
    )


def _roles(values: list[Column], parts: dict[str, Column]) -> SignalRoles:
    name = {role: column.name for role, column in parts.items()}.get
    return SignalRoles(
        values[0].name,
        name("position"),
        name("chromosome"),
        name("weight"),
        name("end"),
        label=name("label"),
        values=tuple(column.name for column in values) if len(values) > 1 else (),
        by=name("by"),
    )
