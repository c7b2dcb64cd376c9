"""Where results go, and how ids and distances are written as CSV."""

import os
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import BinaryIO

import click
import numpy as np

from ..graph.checks import EXACT_LIMIT
from ..runtime.atomic import atomic_write
from ..runtime.compiling import Floats, Numbers

# CSV under one of these names would mislead whatever opens it.
_NOT_CSV = (
    *(".bz2", ".gz", ".xz", ".zip", ".npy", ".npz", ".parquet", ".xlsx", ".zarr"),
    *(".asc", ".hgt", ".png", ".svg", ".tif", ".tiff"),
    *(".fgb", ".geojson", ".gml", ".gpkg", ".json", ".kml", ".kmz", ".shp"),
)
_STARTS_FORMULA = re.compile(r"['\s]*[=+\-@\uff1d\uff0b\uff0d\uff20]")
# Spreadsheets may also split at semicolons and tabs.
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')
_ROWS_PER_WRITE = 1 << 16


@contextmanager
def open_output(path: str, *, inputs: Iterable[str | None] = ()) -> Iterator[BinaryIO]:
    """Standard output for "-", else a file that appears only if the block succeeds."""
    try:
        if path == "-":
            if sys.stdout is None:
                raise click.ClickException("standard output is closed")
            yield sys.stdout.buffer
            sys.stdout.buffer.flush()
        else:
            _refuse_overwriting(path, inputs)
            with atomic_write(path) as stream:
                yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        name = "standard output" if path == "-" else path
        raise click.ClickException(f"cannot write {name}: {error.strerror or error}") from error


def require_csv_name(path: str) -> None:
    if (suffix := os.path.splitext(path)[1].lower()) in _NOT_CSV:
        raise click.UsageError(f"This command does not write {suffix} files.")


def warn(message: object) -> None:
    click.echo(f"planar-xp: warning: {message}", err=True)


def write_rows(stream: BinaryIO, rows: Iterable[Iterable[str]]) -> None:
    write_all(stream, "".join([",".join(row) + "\n" for row in rows]).encode())


def write_columns(
    stream: BinaryIO, header: list[str], rows: int, columns_of: Callable[[slice], list[list[str]]]
) -> None:
    """A table whose cells are made a slice of rows at a time, since text takes much memory."""
    write_rows(stream, [header])
    for first in range(0, rows, _ROWS_PER_WRITE):
        write_rows(stream, zip(*columns_of(slice(first, first + _ROWS_PER_WRITE)), strict=True))


def write_all(stream: BinaryIO, data: bytes | memoryview) -> None:
    """Unbuffered standard output, as under `python -u`, may take only a part at a time."""
    rest = memoryview(data)
    while rest:
        rest = rest[stream.write(rest) or 0 :]


def label_cells(labels: Numbers) -> list[str]:
    return list(map(str if labels.dtype.kind in "iu" else _text_cell, labels.tolist()))


def number_cells(values: Floats) -> list[str]:
    """Whole numbers without ".0", and others with the digits that read back the same."""
    if ((np.abs(values) <= EXACT_LIMIT) & (values == np.rint(values))).all():
        return list(map(str, values.astype(np.int64).tolist()))
    return [repr(value).removesuffix(".0") for value in (values + 0.0).tolist()]


def _text_cell(label: object) -> str:
    text = str(label)
    if _STARTS_FORMULA.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _refuse_overwriting(path: str, inputs: Iterable[str | None]) -> None:
    for name in filter(None, inputs):
        with suppress(OSError):
            if os.path.isfile(path) and os.path.samefile(path, name):
                raise click.UsageError(f"The output would replace the input {name}.")
