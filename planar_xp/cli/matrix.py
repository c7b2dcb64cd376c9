"""`planar-xp matrix`."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import BinaryIO

import click
import numpy as np

from ..compiling import Floats, Numbers, indices
from ..monitor import Monitor
from . import options
from .ids import chosen_vertices, cycles_in_ids, labels_of
from .output import label_cells, number_cells, open_output, require_csv_name, write_all, write_rows
from .table_rows import table_rows


@click.command()
@click.option("--source", metavar="ID[,ID...]", multiple=True, help="Rows. Default: all.")
@click.option("--target", metavar="ID[,ID...]", multiple=True, help="Columns. Default: all.")
@click.option("--source-file", metavar="FILE", help="Sources, one id per line.")
@click.option("--target-file", metavar="FILE", help="Targets, one id per line.")
@options.method_option
@options.backend_option
@options.threads_option
@options.output_option
@options.graph_file
def matrix(
    file: options.GraphFile,
    source: tuple[str, ...],
    target: tuple[str, ...],
    source_file: str | None,
    target_file: str | None,
    method: str,
    backend: str | None,
    output: str,
) -> None:
    """Write a table of distances.

    It has a row per source and a column per target. It is CSV, or a float64 NumPy array if OUT
    ends in .npy. --source and --target may be repeated.
    """
    as_npy, progress = output.lower().endswith(".npy"), options.show_progress()
    if not as_npy:
        require_csv_name(output)
    with open_output(output, inputs=[file.path, source_file, target_file]) as stream:
        graph, encoding = file.read(), file.options["encoding"]
        sources = chosen_vertices(graph, "--source", source, source_file, encoding)
        targets = chosen_vertices(graph, "--target", target, target_file, encoding)
        if sources is None:
            sources = indices(np.arange(graph.n))
        labels = labels_of(graph)
        # A bar would garble rows that go to the same terminal.
        monitor = Monitor(progress and not stream.isatty())
        with cycles_in_ids(graph):
            rows = table_rows(graph, sources, targets, method, backend, progress)
            with monitor.stage("table"):
                write = _write_npy if as_npy else _write_csv
                write(
                    stream,
                    labels[sources],
                    labels if targets is None else labels[targets],
                    _reported(rows, len(sources), monitor),
                )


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
