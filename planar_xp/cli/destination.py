"""OUT as a table, a raster or features on a map, whichever its suffix says."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import BinaryIO

import click
import numpy as np

from ..graph.graph import Graph
from ..io.writers import geotiff, vector_file
from ..io.writers.features import point_features
from ..io.writers.target import (
    Target,
    refuse_replacing_input,
    remove_outdated_sidecars,
    require_local,
    suffix_of,
)
from ..runtime.compiling import Ints, Numbers
from .options import GraphFile
from .output import open_output, require_csv_name, warn


class Destination:
    """All that can be wrong with OUT is found before the work starts."""

    def __init__(self, path: str) -> None:
        self._path, self._suffix = path, suffix_of(path)
        self.is_raster = self._suffix in geotiff.SUFFIXES
        self.is_vector = self._suffix in vector_file.SUFFIXES
        self._target: Target | None = None
        self.is_map = self.is_raster or self.is_vector
        if self.is_map:
            require_local(path)
        else:
            require_csv_name(path)

    def refuse_raster(self, refused: bool, why: str) -> None:
        if refused and self.is_raster:
            raise click.UsageError(f"A {self._suffix} file {why}, or write .geojson or .gpkg.")

    @contextmanager
    def open(self, file: GraphFile, *inputs: str | None) -> Iterator[tuple[BinaryIO, Graph]]:
        """The stream, and the graph of `file`, which is fit for this kind of output."""
        format = geotiff if self.is_raster else vector_file if self.is_vector else None
        if format is not None:
            format.require_libraries()
        with open_output(self._path, inputs=[*file.inputs(), *inputs]) as self._stream:
            self._graph = graph = file.read()
            if format is not None:
                refuse_replacing_input(self._path, graph)
                self._target = format.checked_target(self._path, graph, None)
                if self._target.warning:
                    warn(self._target.warning)
            yield self._stream, graph
        if self.is_map:
            remove_outdated_sidecars(self._path)

    def write(self, features: vector_file.Features) -> None:
        assert self._target is not None
        vector_file.write_features(self._stream, self._target, features)

    def write_by_vertex(self, vertices: Ints, fields: Mapping[str, Numbers]) -> None:
        """Points at these vertices, or else a band for each field, which has every cell."""
        assert self._target is not None
        if self.is_raster:
            bands = {name: np.asarray(values) for name, values in fields.items()}
            geotiff.write_bands(self._stream, self._target, self._graph, bands)
        else:
            self.write(point_features(self._graph, vertices, fields))
