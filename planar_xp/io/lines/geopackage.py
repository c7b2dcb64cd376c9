"""GeoPackage, which is an SQLite database."""

import sqlite3
import warnings
from contextlib import closing
from itertools import chain, count
from pathlib import Path

from ...errors import abridged
from ...runtime.extras import import_extra
from ..binary import chunks
from ..options import Options
from ..text import shown
from .layers import Layer, PrivateCopy
from .line_records import warn
from .shapes import line_parts

_SQLITE_MARK = b"SQLite format 3\0"
_STEPS_AT_A_TIME = 10_000
# A view may take this many of SQLite's steps for each byte of the file. An endless one takes more.
_STEPS_PER_BYTE = 20
_SAMPLE_RECORDS = 1000


def read_geopackage(copy: PrivateCopy, options: Options) -> Layer:
    content = chunks(copy.path, copy.monitor)
    if not (start := next(content, b"")).startswith(_SQLITE_MARK):
        raise copy.error("this is not a GeoPackage, which is an SQLite database")
    file = copy.write("lines.gpkg", chain([start], content))
    # While a GIS has the file open, the latest edits are in this log.
    if (log := Path(f"{copy.path.resolve()}-wal")).is_file():
        copy.write("lines.gpkg-wal", chunks(log, copy.monitor))
    try:
        _keep_plain_tables(copy, file)
    except (sqlite3.Error, UnicodeError) as error:
        raise copy.damaged(error) from None
    address, pyogrio = f'GPKG:"{file}"', import_extra("pyogrio", "lines")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Those that concern the layer come again when it is read.
        try:
            kinds = dict(pyogrio.list_layers(address).tolist())
            with_lines = [
                name for name, kind in kinds.items() if _holds_lines(copy, address, name, kind)
            ]
            name = copy.choose_layer(list(kinds), with_lines, options.layer)
        except (RuntimeError, UnicodeError) as error:
            raise copy.damaged(error) from None
    layer = copy.read(address, layer=name, encoding=options.encoding, datetime_as_string=True)
    # The standard has two entries that stand for an unknown system.
    unknown = layer.crs is not None and '["undefined ' in layer.crs[:30].lower()
    return layer._replace(crs=None) if unknown else layer


def _holds_lines(copy: PrivateCopy, address: str, name: str, kind: str | None) -> bool:
    if kind is not None and kind.startswith(("Unknown", "GeometryCollection")):
        sample = copy.read(address, layer=name, columns=[], max_features=_SAMPLE_RECORDS)
        return len(line_parts(sample.geometries)[0]) > 0
    return kind is not None and "LineString" in kind


def _keep_plain_tables(copy: PrivateCopy, file: Path) -> None:
    """Check the copy for damage, and remove what SQLite alone cannot read.

    GDAL adds virtual tables and functions to SQLite, some of which open files and addresses.
    """
    with closing(sqlite3.connect(file, isolation_level=None)) as database:
        # Returning to Python now and then lets Ctrl-C be heard.
        database.set_progress_handler(lambda: False, _STEPS_AT_A_TIME)
        try:
            removed = _remove_others(copy, database, file.stat().st_size)
        except sqlite3.OperationalError as error:
            if str(error) == "interrupted":
                raise KeyboardInterrupt from None
            raise
    if removed:
        listed = abridged(list(map(shown, removed)))
        warn(copy.path, f"layers that are not plain tables or views are left out: {listed}")


def _remove_others(copy: PrivateCopy, database: sqlite3.Connection, size: int) -> list[str]:
    """The names of the layers among what was removed."""
    tables = database.execute(
        "SELECT name, type FROM sqlite_master WHERE type IN ('table', 'view')"
    ).fetchall()
    if ("gpkg_contents", "table") not in tables:
        raise copy.error("this is an SQLite database, but not a GeoPackage")
    layers = {name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")}
    steps = count(0, _STEPS_AT_A_TIME)
    database.set_progress_handler(lambda: next(steps) > _STEPS_PER_BYTE * size, _STEPS_AT_A_TIME)
    others = []
    for name, kind in tables:
        quoted = '"' + str(name).replace('"', '""') + '"'
        try:
            database.execute(f"SELECT * FROM {quoted} LIMIT 0")
            # Counting walks every page of a table, and so finds damage.
            if kind == "view" or name in layers:
                database.execute(f"SELECT count(*) FROM {quoted}").fetchall()
        except sqlite3.OperationalError as error:
            if str(error) == "interrupted":
                if next(steps) <= _STEPS_PER_BYTE * size:
                    raise
                raise copy.error(f"the view {shown(name)} takes too long, or never ends") from None
            others.append(name)
    database.set_progress_handler(None, 0)
    database.execute("PRAGMA writable_schema = ON")
    for name in others:
        database.execute("DELETE FROM sqlite_master WHERE name = ?1 OR tbl_name = ?1", [name])
    return [name for name in others if name in layers]
