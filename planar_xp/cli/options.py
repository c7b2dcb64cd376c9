"""Options that several commands share."""

import sys
import warnings
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import wraps
from pathlib import Path
from typing import Any, TypeAlias

import click

from ..graph.graph import Graph
from ..graph.raster_costs import COSTS
from ..graph.rasters import CellSize
from ..io.networks import dimacs, tntp
from ..io.options import DECIMAL_MARKS, ID_KINDS, Column, Options
from ..io.reading import FORMATS, read
from ..io.tables import node_table
from ..methods.by_name import METHODS
from ..runtime.threads import set_threads
from .output import warn

Command: TypeAlias = Callable[..., None]

_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " "}


def show_progress() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


@dataclass(frozen=True)
class GraphFile:
    """FILE and the options for reading it. A command reads it once its output is open."""

    path: str
    options: dict[str, Any]

    def inputs(self) -> list[str | None]:
        """FILE, and the positions that are given or that `read` may find beside it."""
        finders = dimacs.coordinates_beside, tntp.nodes_beside, node_table.nodes_beside
        found = filter(None, (find(Path(self.path)) for find in finders))
        return [self.path, self.options["coords"] or None, *map(str, found)]

    def read(self) -> Graph:
        # Python would show a warning with a line of this program's source.
        with warnings.catch_warnings(record=True) as caught:
            graph = read(self.path, progress=show_progress(), **self.options)
        for warning in caught:
            warn(warning.message)
        return graph


def _column(text: str) -> Column:
    return int(text) if text.strip().isdecimal() and len(text) < 10 else text


def _column_pair(text: str) -> tuple[Column, ...]:
    if text.count(",") != 1:
        raise ValueError("expected two columns, as in from,to or 1,2")
    return tuple(map(_column, text.split(",")))


def _cell_size(text: str) -> CellSize:
    width, comma, height = text.partition(",")
    try:
        return (float(width), float(height)) if comma else float(width)
    except ValueError:
        raise ValueError("expected a size, or a width and height, as in 30 or 30,20") from None


def _delimiter(text: str) -> str:
    return _DELIMITER_NAMES.get(text, text)


_READING = (
    click.option("--format", type=click.Choice(list(FORMATS)), help="Default: by FILE's suffix."),
    click.option("--encoding", metavar="NAME", help="For text that is not Unicode, e.g. cp1252."),
    click.option(
        "--directed/--undirected",
        default=None,
        help="Arcs lead one way, or both. Default: as FILE says.",
    ),
    click.option(
        "--coords", metavar="FILE", help="A .co file or node table. Default: beside FILE."
    ),
    click.option("--no-coords", is_flag=True, help="Read no .co file or node table."),
    click.option(
        "--columns", type=_column_pair, metavar="TAIL,HEAD", help="CSV: names, or numbers from 1."
    ),
    click.option("--weight", type=_column, metavar="COLUMN", help="CSV, GraphML: the lengths."),
    click.option("--unweighted", is_flag=True, help="CSV, GraphML: give every arc length 1."),
    click.option("--ids", type=click.Choice(ID_KINDS), help="CSV, GraphML: how ids are compared."),
    click.option(
        "--header/--no-header", default=None, help="CSV: whether a row names the columns."
    ),
    click.option("--skip-rows", type=int, metavar="N", help="CSV: ignore the first N lines."),
    click.option(
        "--delimiter", type=_delimiter, metavar="CHAR", help="CSV: a symbol, tab or space."
    ),
    click.option("--decimal", type=click.Choice(DECIMAL_MARKS), help="CSV: the decimal mark."),
    click.option("--cost", type=click.Choice(list(COSTS)), help="Rasters. Default: surface."),
    click.option(
        "--cell-size",
        type=_cell_size,
        metavar="SIZE",
        help="Rasters: one side, or WIDTH,HEIGHT. Default: a GeoTIFF's, else 1.",
    ),
    click.option(
        "--connectivity",
        type=int,
        metavar="[4|8|16]",
        help="Rasters: a cell's neighbours. 8 is more accurate. Default: 4, which is planar.",
    ),
    click.option("--nodata", type=float, metavar="VALUE", help="Rasters: marks missing cells."),
    click.option(
        "--layer", type=_column, metavar="NAME", help="Rasters: an array's name or a band's number."
    ),
    click.option(
        "--merge/--no-merge", default=None, help="Meshes: join vertices at the same position."
    ),
    click.option(
        "--shortcuts", is_flag=True, default=None, help="Meshes: add edges across triangles."
    ),
    click.option("--labels", metavar="NAME", help="GraphML: the attribute that names vertices."),
    click.option(
        "--zones/--no-zones", default=None, help="TNTP: keep paths from passing through zones."
    ),
    click.option("--crs", metavar="CRS", help="Of the positions, e.g. EPSG:4326. Default: FILE's."),
)


def graph_file(command: Command) -> Command:
    """Add FILE and every option of `read`. The command gets them as one GraphFile, `file`."""

    @wraps(command)
    def with_file(file: str, **given: Any) -> None:
        for flag, name in (("no_coords", "coords"), ("unweighted", "weight")):
            if given.pop(flag):
                if given[name] is not None:
                    raise click.UsageError(f"--{name} contradicts --{flag.replace('_', '-')}.")
                given[name] = False
        names = ["format", *(field.name for field in fields(Options))]
        reading = {name: given.pop(name) for name in names}
        command(file=GraphFile(file, reading), **given)

    decorated: Command = with_file
    for add in reversed((click.argument("file"), *_READING)):
        decorated = add(decorated)
    return decorated


method_option = click.option(
    "--method", type=click.Choice(METHODS), default="auto", show_default=True, help="The algorithm."
)
backend_option = click.option(
    "--backend",
    metavar="NAME",
    help="An installed backend, or auto. Default: PLANAR_XP_BACKEND, else numpy.",
)
threads_option = click.option(
    "--threads",
    type=int,
    metavar="N",
    expose_value=False,
    callback=lambda _context, _parameter, threads: set_threads(threads),
    help="Default: PLANAR_XP_THREADS, else every core.",
)
output_option = click.option(
    "-o", "--output", metavar="OUT", default="-", help="Default: standard output."
)
