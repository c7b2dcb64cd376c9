"""The columns of one Parquet file. Each is decoded by pyarrow when it is first needed."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import InputError
from ...graph.checks import EXACT_LIMIT, MAX_LENGTH, MAX_VERTICES
from ...runtime.compiling import Floats, Ints, Numbers
from ...runtime.extras import import_extra
from ...runtime.memory import require_memory
from ...runtime.monitor import Monitor
from ..binary import open_seekable
from ..fields.ids import IdColumns
from ..fields.numbers import joined
from ..fields.rows import BLANKS, Fields, strings
from ..options import Options
from ..text import SEPARATOR, NamedFile, shown
from .decimals import NumberColumn
from .records import Records, cleaned
from .table_start import MOST_COLUMNS
from .text_records import lengths_or_blanks

PARQUET_SUFFIXES = (".parquet", ".parq", ".pq", ".geoparquet")
_BATCH_ROWS = 1 << 20
# The ends, their numbering and the arcs.
_BYTES_PER_ROW = 160


class _RowsOfFile(NamedFile):
    def error(self, line: int, message: str) -> InputError:
        return InputError(f"{self.path}, row {line}: {message}")


@contextmanager
def open_parquet(path: Path, options: Options, monitor: Monitor) -> Iterator["ParquetColumns"]:
    arrow, parquet = (import_extra(name, "parquet") for name in ("pyarrow", "pyarrow.parquet"))
    if path.is_dir():
        raise InputError(f"{path}: this is a folder; join its parts into one Parquet file")
    # Given an open file and no name, pyarrow can reach neither an address nor another file.
    with open_seekable(path, monitor) as stream:
        try:
            yield ParquetColumns(path, stream, arrow, parquet, options.decimal, monitor)
        except (arrow.ArrowException, OSError, UnicodeError, OverflowError) as error:
            reason = str(error).partition("\n")[0][:200]
            raise InputError(f"{path}: cannot be read as Parquet: {reason}") from None


class ParquetColumns(Records):
    def __init__(
        self,
        path: Path,
        stream: Any,
        arrow: Any,
        parquet: Any,
        decimal: str | None,
        monitor: Monitor,
    ) -> None:
        self._file, self._arrow = _RowsOfFile(path), arrow
        self._decimal, self._monitor = decimal, monitor
        metadata = parquet.read_metadata(stream)
        rows = sum(metadata.row_group(g).num_rows for g in range(metadata.num_row_groups))
        if not 0 <= rows <= MAX_VERTICES or metadata.num_columns > MOST_COLUMNS:
            limits = f"{MAX_VERTICES} rows and {MOST_COLUMNS} columns"
            raise InputError(f"{path}: a table may have at most {limits}")
        require_memory(f"{path}: a table of {rows} rows", rows * _BYTES_PER_ROW)
        self._schema = metadata.schema.to_arrow_schema()
        # Text stays a dictionary, or else a long value would be copied for each of its rows.
        self._leaves = [metadata.schema.column(c).path for c in range(metadata.num_columns)]
        self._reader = parquet.ParquetFile(stream, metadata=metadata, read_dictionary=self._leaves)
        notes = metadata.metadata or {}
        self.has_geometry = b"geo" in notes or "geometry" in self._schema.names
        self._ranges = _range_indices(notes.get(b"pandas", b"{}"), rows)
        self._decoded: dict[int, Any] = {}
        names = [*self._schema.names, *self._ranges]
        super().__init__(path, names, rows, lambda c: self._values(c).to_numpy())

    def error(self, record: int, problem: str) -> InputError:
        return self._file.error(record + 1, problem)

    def words(self, c: int) -> tuple[list[str], Ints]:
        if self._is_nested(c):
            return ["(a list)"], np.zeros(self.count, np.int64)
        spellings, which, _ = self._spelled(c)
        return list(map(cleaned, spellings)), which

    def numbers(self, c: int) -> Floats:
        values, types = self._values(c), self._arrow.types
        if types.is_floating(values.type):
            numbers, most = values.to_numpy().astype(np.float64), MAX_LENGTH
            bad = (np.abs(numbers) > most) & (numbers != np.inf)
        elif types.is_integer(values.type):
            whole, most = values.fill_null(0).to_numpy(), int(EXACT_LIMIT)
            bad = (whole > most) | (whole < -most)
            numbers = np.where(values.is_null().to_numpy(), np.nan, whole.astype(np.float64))
        else:
            spellings, which, first = self._spelled(c)
            column = NumberColumn(self._file, BLANKS, self._decimal, lengths_or_blanks)
            if spellings:
                column.add(Fields(self._file, first + 1, strings(spellings)))
            return column.values()[which]
        if bad.any():
            problem = f"the number in the column {shown(self.names[c])} is not within ±{most:g}"
            raise self.error(int(bad.argmax()), problem)
        return numbers

    def numbered(self, columns: list[int], kind: str | None) -> tuple[Ints, Numbers]:
        """The vertex of each id in these columns, row by row, and the label of each vertex."""
        arrays = [self._values(c) for c in columns]
        if kind != "text" and all(
            self._arrow.types.is_integer(ids.type) and not ids.null_count for ids in arrays
        ):
            whole = [ids.to_numpy() for ids in arrays]
            if all(int(ids.max(initial=0)) < 2**63 for ids in whole):
                every = np.stack([ids.astype(np.int64) for ids in whole], axis=1).ravel()
                labels, vertex = np.unique(every, return_inverse=True)
                return vertex, labels
        spellings: list[str] = []
        uses, places = [], []
        for side, c in enumerate(columns):
            text, which, first = self._spelled(c, are_ids=True)
            uses.append(which + len(spellings))
            places.append(first * len(columns) + side)
            spellings += text
        place = joined(places)
        order, ids = np.argsort(place), IdColumns(self._file, kind)
        if spellings:
            ids.add(Fields(self._file, place[order] // len(columns) + 1, strings(spellings)[order]))
        vertex, labels = ids.numbered()
        return vertex[np.argsort(order)][np.stack(uses, axis=1).ravel()], labels

    def _is_nested(self, c: int) -> bool:
        return c < len(self._schema) and self._arrow.types.is_nested(self._schema.types[c])

    def _values(self, c: int) -> Any:
        if c >= len(self._schema):
            return self._arrow.chunked_array([self._ranges[self.names[c]]])
        if c not in self._decoded:
            self._decoded[c] = self._decode(self.names[c], self._is_nested(c))
        return self._decoded[c]

    def _decode(self, name: str, is_nested: bool) -> Any:
        if is_nested or self._leaves.count(name) != 1:
            raise InputError(f"{self.source}: expected one column {shown(name)} of single values")
        metadata, leaf = self._reader.metadata, self._leaves.index(name)
        groups = map(metadata.row_group, range(metadata.num_row_groups))
        size = sum(group.column(leaf).total_uncompressed_size for group in groups)
        width = max(0, metadata.schema.column(leaf).length)
        require_memory(f"{self.source}: the column {shown(name)}", 3 * (size + width * self.count))
        chunks, done = [], 0
        for batch in self._reader.iter_batches(_BATCH_ROWS, columns=[name], use_threads=False):
            batch.validate(full=True)
            chunks.append(batch.column(name))
            done += len(batch)
            self._monitor.advance(min(done, self.count), max(self.count, 1))
        if done != self.count:
            raise InputError(f"{self.source}: the column {shown(name)} is truncated or damaged")
        return self._arrow.chunked_array(chunks, None if chunks else self._arrow.null())

    def _spelled(self, c: int, *, are_ids: bool = False) -> tuple[list[str], Ints, Ints]:
        """The values in use as text, which of them each row has, and the first row of each."""
        number: dict[str, int] = {}
        parts = []
        for chunk in self._values(c).chunks:
            encoded = chunk.dictionary_encode()
            blank = len(encoded.dictionary)
            codes = encoded.indices.cast("int64").fill_null(blank).to_numpy()
            used, code = np.unique(codes, return_inverse=True)
            values = self._as_python(encoded.dictionary.take(used[used < blank]))
            text = [*map(_id_text if are_ids else _text, values), ""][: len(used)]
            parts.append(np.array([number.setdefault(x, len(number)) for x in text], int)[code])
        which, spellings = joined(parts), list(number)
        first = np.unique(which, return_index=True)[1]
        for at, spelling in enumerate(spellings):
            if SEPARATOR in spelling:
                raise self.error(int(first[at]), f"{shown(spelling)} is binary data, not text")
        return spellings, which, first

    def _as_python(self, values: Any) -> list[Any]:
        is_time = self._arrow.types.is_temporal(values.type)
        if is_time and self._arrow.types.is_duration(values.type):
            return [f"{value} {values.type.unit}" for value in values.cast("int64").to_pylist()]
        return (values.cast("string") if is_time else values).to_pylist()


def _text(value: Any) -> str:
    if isinstance(value, bytes):
        return value.decode(errors="surrogateescape")
    return "" if value is None or value != value else str(value)


def _id_text(value: Any) -> str:
    if isinstance(value, Decimal) and value == int(value):
        return str(int(value))
    if isinstance(value, float) and value.is_integer():
        # With an exponent, it will be refused as rounded.
        return str(int(value)) if abs(value) < EXACT_LIMIT else f"{value:.16e}"
    return _text(value)


def _range_indices(pandas_notes: bytes, rows: int) -> dict[str, Ints]:
    """pandas stores an index of evenly spaced integers as a note, not as a column."""
    try:
        return {
            index["name"]: index["start"] + index["step"] * np.arange(rows)
            for index in json.loads(pandas_notes).get("index_columns", [])[:1]
            if isinstance(index, dict)
            and isinstance(index["name"], str)
            and len(range(index["start"], index["stop"], index["step"])) == rows
        }
    except (AttributeError, KeyError, OverflowError, RecursionError, TypeError, ValueError):
        return {}
