"""`read`, and the table of formats."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Literal, NamedTuple, TypeAlias

from ..errors import InputError
from ..graph import checks
from ..graph.graph import Graph
from ..monitor import Monitor, Progress
from .dimacs import read_dimacs
from .edge_list import read_edge_list
from .matrix_market import read_matrix_market
from .meshes import read_obj, read_off
from .options import Column, FilePath, Options, checked_path, option
from .text import TextFile, open_text

Reader: TypeAlias = Callable[[Path, Options, Monitor], Graph]


class Format(NamedTuple):
    read: Reader
    suffixes: tuple[str, ...]
    options: tuple[str, ...]


def _text_format(
    parse: Callable[[TextFile, Options], Graph], suffixes: str, options: str = ""
) -> Format:
    def read_text(path: Path, given: Options, monitor: Monitor) -> Graph:
        with open_text(path, given.encoding, monitor) as file:
            return parse(file, given)

    return Format(read_text, tuple(suffixes.split()), ("encoding", *options.split()))


FORMATS = {
    "dimacs": _text_format(read_dimacs, ".gr", "directed coords"),
    "matrix-market": _text_format(read_matrix_market, ".mtx .mm", "directed"),
    "csv": _text_format(
        read_edge_list,
        ".csv .tsv .tab .txt .edges .edgelist",
        "directed columns weight ids header skip_rows delimiter decimal",
    ),
    "off": _text_format(read_off, ".off"),
    "obj": _text_format(read_obj, ".obj"),
}


def read(
    path: FilePath,
    *,
    format: str | None = None,
    encoding: str | None = None,
    directed: bool | None = None,
    coords: FilePath | Literal[False] | None = None,
    columns: tuple[Column, Column] | None = None,
    weight: Column | Literal[False] | None = None,
    ids: str | None = None,
    header: bool | None = None,
    skip_rows: int | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    progress: Progress = None,
) -> Graph:
    """The graph in a file, which may be gzipped. `labels` holds the file's own ids.

    An option that is left out follows the file. Where the file is ambiguous, the error names
    the option to set.

    Parameters
    ----------
    format : {"dimacs", "matrix-market", "csv", "off", "obj"}, optional
        By default the suffix decides.
    encoding : str, optional
        For text that has no byte-order mark and is not UTF-8.
    directed : bool, optional
        False adds the reverse of every arc. True ignores an edge list's column of directions.
    coords : path or False, optional
        DIMACS: the .co file, by default the one beside the graph. False reads none.
    columns : pair of str or int, optional
        CSV: the columns of the tail and the head, by name or by number from 1.
    weight : str, int or False, optional
        CSV: the column of the length. False gives every arc length 1.
    ids : {"integer", "text"}, optional
        CSV: whether 7 and 007 are one vertex or two.
    header : bool, optional
        CSV: whether the first row names the columns.
    skip_rows : int, optional
        CSV: how many lines to ignore at the top.
    delimiter : str, optional
        CSV: the character between fields. " " stands for any run of blanks.
    decimal : {".", ","}, optional
        CSV: the decimal mark. The other one may then separate thousands.
    progress : bool or callable, optional
        As in `shortest_paths`.

    Raises
    ------
    InputError
        If the file is unreadable, damaged or ambiguous. The message names the file and line.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "roads.csv")
    ...     _ = path.write_text("from,to,length\\n10,30,2.5\\n30,20,-1\\n")
    ...     g = px.read(path)
    >>> g.labels, px.shortest_paths(g, g.index(10)).dist
    (array([10, 20, 30]), array([0. , 1.5, 2.5]))
    """
    file, monitor = checked_path("path", path), Monitor(progress)
    options = Options(
        encoding=encoding,
        directed=directed,
        coords=coords,
        columns=columns,
        weight=weight,
        ids=ids,
        header=header,
        skip_rows=skip_rows,
        delimiter=delimiter,
        decimal=decimal,
    )
    format = _format_of(file) if format is None else checks.choice("format", format, FORMATS)
    for name in options.given():
        if name not in FORMATS[format].options:
            raise InputError(f"{file}: {option(name)} does not apply to the format {format}")
    with monitor.stage("read"):
        return FORMATS[format].read(file, options, monitor)


def _format_of(path: Path) -> str:
    name = path.name.lower().removesuffix(".gz")
    for format, entry in FORMATS.items():
        if name.endswith(entry.suffixes):
            return format
    if not os.path.exists(path):
        raise InputError(f"{path}: cannot be read: No such file or directory")
    raise InputError(
        f"{path}: the suffix names no known format; "
        f"set {option('format')} to one of {', '.join(FORMATS)}"
    )
