"""Files that are either whole or absent."""

import contextlib
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, BinaryIO

import pyarrow as pa
import pyarrow.parquet as pq

from kofn.errors import InputError, RunError, printable

FORMAT = 1
FORMAT_KEY = b"kofn.format"
PARTIAL = ".partial"


@contextlib.contextmanager
def atomic(path: Path, *, durable: bool = True) -> Iterator[BinaryIO]:
    """A file that takes its name only when complete. If `durable`, it is on the disk by then."""
    partial = path.with_name(f".{path.name}{PARTIAL}")
    try:
        with partial.open("wb") as file:
            yield file
            if durable:
                file.flush()
                os.fsync(file.fileno())
        partial.replace(path)
    except BaseException as error:
        with contextlib.suppress(OSError):
            partial.unlink()
        if isinstance(error, OSError):
            raise cannot_write(path, error) from None
        raise


def cannot_write(path: Path, error: OSError) -> RunError:
    return RunError(printable(f"cannot write {path}: {error.strerror or error}"))


def write_text(path: Path, text: str, *, durable: bool = True) -> None:
    with atomic(path, durable=durable) as file:
        file.write(text.encode())


def write_parquet(path: Path, blocks: Iterable[pa.Table], *, durable: bool = True) -> None:
    """One row group for each of `blocks`, so that a long table never has to be in memory."""
    tables = iter(blocks)
    first = next(tables)
    long = first.num_rows > 1000  # for a short table, compression and statistics cost more than they save
    with atomic(path, durable=durable) as file:
        sink: Any = file if long else pa.BufferOutputStream()
        options = {"compression": "snappy" if long else "none", "write_statistics": long, "use_dictionary": False}
        with pq.ParquetWriter(sink, first.schema, store_schema=False, **options) as writer:
            writer.add_key_value_metadata({FORMAT_KEY: str(FORMAT)})
            writer.write_table(first)
            for table in tables:
                writer.write_table(table)
        if not long:
            file.write(sink.getvalue())


def check_format(found: object, path: Path) -> None:
    if found != FORMAT:
        raise InputError(printable(f"{path}: format is {found!r}, and this kofn reads format {FORMAT}; upgrade kofn"))


def read_parquet(path: Path, columns: list[str] | None = None) -> pa.Table:
    try:
        with path.open("rb") as source:
            file = pq.ParquetFile(source)
            check_format(int((file.metadata.metadata or {}).get(FORMAT_KEY, 0)), path)
            return file.read(columns)
    except (pa.ArrowException, OSError) as error:
        raise InputError(printable(f"{path}: cannot be read: {error}")) from None
