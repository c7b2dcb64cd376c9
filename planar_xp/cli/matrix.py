"""`planar-xp matrix`."""

import os
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO, TypeAlias

import click
import numpy as np

from ..cluster.cluster_rows import cluster_rows, connected
from ..cluster.lazy import table_job
from ..cluster.zarr_output import replacing_array, write_zarr
from ..runtime.compiling import Floats, Numbers
from ..runtime.monitor import Monitor
from . import options
from .ids import cycles_in_ids
from .output import label_cells, number_cells, open_output, require_csv_name, write_all, write_rows
from .places import PlaceOptions, place_options
from .table_rows import block_height, table_rows

Writer: TypeAlias = Callable[[Numbers, Numbers, Iterator[Floats]], None]


@click.command()
@place_options(source="Rows. Default: all.", target="Columns. Default: all.")
@click.option("--scheduler", metavar="ADDRESS", help="Compute on the Dask cluster at ADDRESS.")
@options.method_option
@options.backend_option
@options.threads_option
@options.output_option
@options.graph_file
def matrix(
    file: options.GraphFile,
    source: PlaceOptions,
    target: PlaceOptions,
    scheduler: str | None,
    method: str,
    backend: str | None,
    output: str,
) -> None:
    """Write a table of distances.

    It has a row per source and a column per target. It is CSV, or a float64 array if OUT ends in
    .npy or .zarr. --source and --target may be repeated.
    """
    if scheduler is not None and method not in ("auto", "nested-dissection"):
        raise click.UsageError(f"--scheduler runs nested-dissection, not --method {method}.")
    progress = options.show_progress()
    with ExitStack() as stack:
        write, on_terminal = open_table(stack, output, [*file.inputs(), source.path, target.path])
        client = None if scheduler is None else stack.enter_context(connected(scheduler))
        graph = file.read()
        starts, ends = source.read(file, graph), target.read(file, graph)
        sources, targets = starts.vertices, ends.unless_all()
        # A bar would garble rows that go to the same terminal.
        monitor = Monitor(progress and not on_terminal)
        with cycles_in_ids(graph):
            if client is None:
                rows = table_rows(graph, sources, targets, method, backend, progress)
            else:
                job = table_job(graph, sources, targets, backend)
                rows = cluster_rows(client, job, block_height(*job.shape))
            with monitor.stage("table"):
                write(starts.headings(), ends.headings(), _reported(rows, len(sources), monitor))


def open_table(stack: ExitStack, output: str, inputs: list[str | None]) -> tuple[Writer, bool]:
    """How to write the table to `output`, and whether that is a terminal."""
    if output.lower().rstrip("/" + os.sep).endswith(".zarr"):
        return partial(_write_zarr, stack.enter_context(_open_zarr(output))), False
    as_npy = output.lower().endswith(".npy")
    if not as_npy:
        require_csv_name(output)
    stream = stack.enter_context(open_output(output, inputs=inputs))
    return partial(_write_npy if as_npy else _write_csv, stream), stream.isatty()


@contextmanager
def _open_zarr(output: str) -> Iterator[Path]:
    try:
        with replacing_array(output) as folder:
            yield folder
    except OSError as error:
        raise click.ClickException(f"cannot write {output}: {error.strerror or error}") from error


def _reported(rows: Iterator[Floats], total: int, monitor: Monitor) -> Iterator[Floats]:
    for done, row in enumerate(rows):
        monitor.advance(done, total)
        yield row


def _write_csv(
    stream: BinaryIO, sources: Numbers, targets: Numbers, rows: Iterator[Floats]
) -> None:
    # If even the first row fails, not even the header is printed.
    rows = chain(list(islice(rows, 1)), rows)
    write_rows(stream, [["source", *label_cells(targets)]])
    for label, row in zip(label_cells(sources), rows, strict=True):
        write_rows(stream, [[label, *number_cells(row)]])


def _write_npy(
    stream: BinaryIO, sources: Numbers, targets: Numbers, rows: Iterator[Floats]
) -> None:
    shape = len(sources), len(targets)
    header = {"descr": np.dtype(np.float64).str, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(stream, header)
    for row in rows:
        write_all(stream, row.data.cast("B"))


def _write_zarr(folder: Path, sources: Numbers, targets: Numbers, rows: Iterator[Floats]) -> None:
    write_zarr(folder, (len(sources), len(targets)), rows)
