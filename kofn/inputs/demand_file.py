"""A column of loads from CSV or Parquet. What could be read in two ways is refused, with its line."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Callable
from datetime import datetime
from itertools import pairwise
from pathlib import Path
from typing import Literal, NamedTuple

from kofn.inputs.text import decode, read_bytes, refuse
from kofn.model import limits
from kofn.model.durations import PositiveDuration
from kofn.model.fields import Name, Record, unknown

_HEADER_WITHIN = 100  # lines
_TIME_FORMATS = [
    f"{date}{time}"
    for date in ("%d.%m.%Y", "%d/%m/%Y", "%m/%d/%Y", "%Y/%m/%d")
    for time in (" %H:%M", " %H:%M:%S", " %I:%M %p", "")
]
_NUMBERS = {
    decimal: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{grouping} _'\u2019\xa0\u202f]\d{{3}})+)"
        rf"(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for decimal, grouping in [(".", ","), (",", ".")]
}


class DemandFile(Record):
    step: PositiveDuration
    file: str
    """CSV or Parquet, relative to the case file."""
    column: Name
    decimal: Literal[".", ","] | None = None
    """Needed only where the file leaves it open, as 1.234 does."""


class _Row(NamedTuple):
    line: int
    cells: list[str]


def read_loads(path: Path, column: str, decimal: str | None = None) -> list[float]:
    data = read_bytes(path, limits.DATA_BYTES)
    loads = _parquet_loads(data, path, column) if data[:4] == b"PAR1" else _csv_loads(data, path, column, decimal)
    if not 0 < len(loads) <= limits.VALUES:
        raise refuse(path, f"column '{column}' has {len(loads):,} values; it needs 1 to {limits.VALUES:,}")
    return loads


def _is_load(value: object) -> bool:
    return isinstance(value, float) and 0 <= value <= limits.MAGNITUDE


def _parquet_loads(data: bytes, path: Path, column: str) -> list[float]:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        if column not in file.schema_arrow.names:
            raise refuse(path, unknown("column", column, file.schema_arrow.names))
        if file.metadata.num_rows > limits.VALUES:
            raise refuse(path, f"has {file.metadata.num_rows:,} rows; the limit is {limits.VALUES:,}")
        loads = file.read([column])[column].cast(pa.float64()).to_pylist()
    except (pa.ArrowException, OSError) as error:
        raise refuse(path, f"column '{column}' cannot be read as numbers: {error}") from None
    for row, load in enumerate(loads, 1):
        if not _is_load(load):
            raise refuse(path, f"row {row} of column '{column}' is {load}; it must be a number of at least 0")
    return loads


def _csv_loads(data: bytes, path: Path, column: str, decimal: str | None) -> list[float]:
    lines = decode(data, path).split("\n")
    header, delimiter, position = _find_header(lines, path, column)
    rows = _data_rows(lines, header, delimiter, path, column)
    for row in rows:
        if len(row.cells) <= position or not row.cells[position]:
            raise refuse(path, f"column '{column}' has a gap; every step needs a value", row.line)
        if len(row.cells) < len(header.cells) or any(row.cells[len(header.cells) :]):
            complaint = f"{len(row.cells)} cells under a header of {len(header.cells)}"
            raise refuse(path, f"{complaint}; with decimal commas, separate cells by semicolons", row.line)
    if position > 0:
        _check_no_step_is_missing(rows, path)
    cells = [(row.line, row.cells[position]) for row in rows]
    return _numbers(cells, decimal, path, column, dots_are_decimal=delimiter == ",")


def _split(line: str, delimiter: str) -> list[str]:
    return [cell.strip() for cell in next(csv.reader([line[:10_000]], delimiter=delimiter, skipinitialspace=True), [])]


def _find_header(lines: list[str], path: Path, column: str) -> tuple[_Row, str, int]:
    """The last line at the top that names the column: a title above it may do so too."""
    found = None
    for number, line in enumerate(lines[:_HEADER_WITHIN], 1):
        for delimiter in ";\t,|":  # a single column takes the first, which leaves decimal commas whole
            cells = _split(line, delimiter)
            matches = [i for i, cell in enumerate(cells) if cell == column] or [
                i for i, cell in enumerate(cells) if cell.casefold() == column.casefold()
            ]
            if len(matches) > 1:
                raise refuse(path, f"column '{column}' appears twice", number)
            if matches:
                if found and any(re.match(r'[\s"]*\d', between) for between in lines[found[0].line : number - 1]):
                    raise refuse(path, "the header is repeated inside the data", number)
                while not cells[-1]:
                    cells.pop()
                found = _Row(number, cells), delimiter, matches[0]
                break
    if not found:
        words = [cell.strip(' "') for line in lines[:10] for cell in re.split(r"[;\t,|]", line[:1000])]
        raise refuse(path, unknown("column", column, [word for word in words if re.match(r"[^\W\d]", word)][:20]))
    return found


def _data_rows(lines: list[str], header: _Row, delimiter: str, path: Path, column: str) -> list[_Row]:
    if len(lines) > 2 * limits.VALUES + _HEADER_WITHIN:
        raise refuse(path, f"has {len(lines):,} lines; the limit is {limits.VALUES:,} values")
    reader = csv.reader(io.StringIO("\n".join(lines[header.line :])), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [_Row(header.line + reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    except csv.Error as error:
        raise refuse(path, f"not valid CSV: {error}", header.line + reader.line_num) from None
    rows = [row for row in rows if any(row.cells)]
    if len(header.cells) == 1:  # no other column can tell an empty row from a missing value
        for before, row in pairwise(rows):
            if row.line != before.line + 1:
                raise refuse(path, f"column '{column}' has a gap; every step needs a value", before.line + 1)
    return rows


def _clock(first: str, last: str) -> list[Callable[[str], float]]:
    """The ways to read a first column as a counter or a timestamp that fit one of its early cells."""

    def seconds(moment: datetime) -> float:
        return moment.timestamp() if moment.tzinfo else (moment - datetime(1970, 1, 1)).total_seconds()

    def reader(form: str) -> Callable[[str], float]:
        return lambda cell: seconds(datetime.strptime(cell, form))

    readers = [
        lambda cell: _number(cell, "."),
        lambda cell: _number(cell, ","),
        lambda cell: seconds(datetime.fromisoformat(cell)),
        *map(reader, _TIME_FORMATS),
    ]
    return [read for read in readers if not any(math.isnan(_attempt(read, cell)) for cell in (first, last))]


def _attempt(read: Callable[[str], float], cell: str) -> float:
    try:
        return read(cell)
    except ValueError:
        return math.nan


def _check_no_step_is_missing(rows: list[_Row], path: Path) -> None:
    """Where the first column counts the steps, a jump in it is a lost row, and a word in it is a total."""
    if len(rows) < 4:
        return
    complaint = None
    for read in _clock(rows[0].cells[0], rows[-2].cells[0]):
        times = [_attempt(read, row.cells[0]) for row in rows]
        if math.isnan(times[-1]) and not re.match(r"\d", rows[-1].cells[0]) and not any(map(math.isnan, times[:-1])):
            raise refuse(path, f"'{rows[-1].cells[0]}' is not a step of the profile; remove this row", rows[-1].line)
        steps = [after - before for before, after in pairwise(times)]
        if not all(step > 0 for step in steps):
            continue
        usual, count = Counter(steps).most_common(1)[0]
        jump = next((index for index, step in enumerate(steps) if step > 1.9 * usual), None)
        if jump is None or count <= len(steps) / 2:
            return
        before, after = rows[jump : jump + 2]
        text = f"a gap: the first column jumps from {before.cells[0]} to {after.cells[0]}; every step needs a row"
        complaint = complaint or refuse(path, text, before.line + 1)
    if complaint:
        raise complaint


def _number(cell: str, decimal: str) -> float:
    if not _NUMBERS[decimal].fullmatch(cell):
        return math.nan
    return float(re.sub(rf"[^-+\deE{decimal}]", "", cell).replace(",", "."))


def _numbers(
    cells: list[tuple[int, str]], decimal: str | None, path: Path, column: str, *, dots_are_decimal: bool
) -> list[float]:
    """The whole column read with one decimal mark."""
    if decimal is None and not any("," in cell or ("." in cell and not dots_are_decimal) for _, cell in cells):
        decimal = "."
    readings = [[_number(cell, mark) for _, cell in cells] for mark in decimal or ".,"]
    sound = [reading for reading in readings if all(map(_is_load, reading))]
    if not sound:
        best = max(readings, key=lambda reading: sum(map(_is_load, reading)))
        line, cell = next(entry for entry, load in zip(cells, best, strict=True) if not _is_load(load))
        raise refuse(path, f"column '{column}' holds '{cell[:40]}'; it must be a number of at least 0", line)
    for (line, cell), one, other in zip(cells, sound[0], sound[-1], strict=True):
        if one != other:
            complaint = f"'{cell}' is ambiguous: it may be {one:g} or {other:g}"
            raise refuse(path, f"{complaint}; set demand.decimal to '.' or ','", line)
    return sound[0]
