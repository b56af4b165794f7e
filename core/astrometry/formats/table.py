"""Delimited text: ADES PSV, and tables saved or pasted from a spreadsheet."""

import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from shortarc.core.astrometry.formats.collector import UNNAMED, Collector
from shortarc.core.astrometry.formats.columns import Header, read_header
from shortarc.core.astrometry.formats.obs80_layout import DATE
from shortarc.core.astrometry.formats.rows import Row, read_rows
from shortarc.core.astrometry.formats.text import says_simulated

WIDE_GAP, GAP = "  ", " "  # columns lined up with blanks
DELIMITERS = {"|": "PSV", "\t": "TSV", ";": "CSV", ",": "CSV", WIDE_GAP: "table", GAP: "table"}
LONGEST_HEADER = 5_000
MOST_PIECES = 6  # that a wrapped row may be in
_HEADER_HINT = re.compile(
    r"(?<![a-z])(?:ra|r\.a|right|alpha|α|obstime)|(?<![a-z])(?:dec|δ)(?! *\.? *\d)", re.IGNORECASE
)
_TWO_DIGITS = re.compile(r"\d[.:,]\d{3}|\d:\d\d")

Lines = list[tuple[int, str]]


@dataclass(slots=True)
class _Table:
    line: int
    header: Header
    delimiter: str
    rows: list[Row] = field(default_factory=list)


def split(line: str, delimiter: str) -> list[str]:
    """A line's cells, stripped. Each line is split alone, so that a stray quote cannot swallow the rest."""
    if delimiter in (WIDE_GAP, GAP):
        return re.split(r"\s{2,}" if delimiter == WIDE_GAP else r"\s+", line.strip())
    cells = line.split(delimiter)
    if '"' in line and (delimiter != "|" or all(c[:1] == c[-1:] == '"' for c in cells if '"' in c)):
        try:
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            return [line]
    return [cell.strip() for cell in cells]


def headers_in(line: str) -> Iterator[tuple[Header, str]]:
    """The line read as a header row with each delimiter that it holds, if it mentions a coordinate at all."""
    if len(line) <= LONGEST_HEADER and not _TWO_DIGITS.search(line) and _HEADER_HINT.search(line):
        for delimiter in DELIMITERS:
            if delimiter in line.strip() and (delimiter not in (WIDE_GAP, GAP) or not re.search("[|\t;,]", line)):
                yield read_header(tuple(split(line.lstrip("#"), delimiter))), delimiter


def read_tables(lines: Lines, collector: Collector, default_name: str = UNNAMED) -> Lines:
    """Read every table among numbered lines, and return the lines that belong to none."""
    tables: list[_Table] = []
    rest: Lines = []
    resume = 0
    for index, (number, line) in enumerate(lines):
        if index < resume or (not line[-1:].isalnum() and not line.strip(' \t,;|"')):
            continue
        if opened := _open_table(lines, index, collector):
            table, resume = opened
            tables.append(table)
        elif tables and tables[-1].delimiter in line and not _is_comment(line, tables[-1]):
            resume = _take_row(lines, index, tables[-1], collector)
            if resume == index:
                rest.append((number, line))
        else:
            rest.append((number, line))
    for table in tables:
        kind = DELIMITERS[table.delimiter]
        collector.formats[f"ADES {kind}" if table.header.is_ades else kind] = None
        if table.header.ignored and not table.header.is_ades:
            collector.note(table.line, "flagged", f"these columns are not used: {', '.join(table.header.ignored)}")
        read_rows(table.header, table.rows, collector, default_name)
    if not tables:
        return rest
    collector.simulated |= any(says_simulated(line) for number, line in rest if number < tables[-1].line)
    return [(number, line) for number, line in rest if not re.match(r"\s*(?:!|#[^|]*$|sep=.$)", line)]


def _is_comment(line: str, table: _Table) -> bool:
    """A name may begin with `#` too, but outside ADES a row that is commented out should be reported, not used."""
    return line.lstrip().startswith(("#", "!")) or (table.delimiter == "|" and not line.strip("|-: "))


def _open_table(lines: Lines, index: int, collector: Collector) -> tuple[_Table, int] | None:
    """The table whose header row is at this index, and the index after that row, which may be wrapped."""
    number, line = lines[index]
    if line.startswith("!") or _TWO_DIGITS.search(line):
        return None
    end = index + 1
    if line.count("|") > 1:
        for _, following in lines[end : index + MOST_PIECES]:
            if (
                not re.fullmatch(r"[A-Za-z |123]*\|[A-Za-z |123]*", following)
                or "obsTime" in following
                and "obsTime" in line
            ):
                break
            line, end = line + following, end + 1
    for header, delimiter in headers_in(line):
        following = lines[end][1] if end < len(lines) else ""
        if header.is_astrometry and (
            delimiter not in (WIDE_GAP, GAP) or len(split(following, delimiter)) == header.width
        ):
            if end > index + 1:
                collector.note(
                    number, "repaired", f"it was wrapped, and was joined with the text up to line {lines[end - 1][0]}"
                )
            return _Table(number, header, delimiter), end
    return None


def _take_row(lines: Lines, index: int, table: _Table, collector: Collector) -> int:
    """Add the row that starts at this index to its table. Returns the index after it; the same if it is no row."""
    (number, line), width, delimiter = lines[index], table.header.width, table.delimiter
    cells = split(line, delimiter)
    if len(cells) == width or (len(cells) > width and not any(cells[width:])):
        table.rows.append((number, cells))
        return index + 1
    if delimiter in (WIDE_GAP, GAP) or (len(cells) < 3 and DATE.search(line)):
        return index
    joined = line
    for end, (last, following) in enumerate(lines[index + 1 : index + MOST_PIECES], index + 2):
        joined += ("\n" if joined.count('"') % 2 else "") + following
        if len(whole := split(joined, delimiter)) > width or len(cells) > width:
            break
        if len(whole) == width and not _stands_alone(split(following, delimiter), table.header):
            collector.note(number, "repaired", f"it was wrapped, and was joined with the text up to line {last}")
            table.rows.append((number, whole))
            return end
    if not _TWO_DIGITS.search(line):
        return index
    count = f"it has {len(cells)} cells where the header has {width}"
    if len(cells) < width and _stands_alone(cells, table.header) and delimiter != "|":
        collector.note(number, "flagged", f"{count}; the last ones were taken to be empty")
        table.rows.append((number, cells))
    else:
        hint = (
            "; decimal commas need quotes, or semicolons between cells"
            if delimiter == "," and len(cells) > width
            else ""
        )
        name = next(
            (
                cells[i]
                for f in ("permid", "provid", "trksub")
                if (i := table.header.columns.get(f, width)) < min(len(cells), width) and cells[i]
            ),
            UNNAMED,
        )
        collector.note(number, "skipped", count + hint, (name,))
    return index + 1


def _stands_alone(cells: list[str], header: Header) -> bool:
    """Whether a short row reaches every column that an observation needs."""
    needed = ("ra", "dec", "stn", "obstime", "date", "time", "mjd", "jd")
    return all(header.columns.get(field, 0) < len(cells) for field in needed)
