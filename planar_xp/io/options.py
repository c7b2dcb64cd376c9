"""The options of `read`, checked once for every format."""

import io
import os
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Literal, TypeAlias

from ..errors import InputError
from ..graph import checks, rasters
from ..graph.raster_costs import RasterCost

FilePath: TypeAlias = str | os.PathLike[str]
Column: TypeAlias = str | int

ID_KINDS = ("integer", "text")
DECIMAL_MARKS = (".", ",")


@dataclass(frozen=True)
class Options:
    """What `read` was told. None leaves the choice to the file."""

    encoding: str | None = None
    directed: bool | None = None
    coords: FilePath | Literal[False] | None = None
    columns: tuple[Column, Column] | None = None
    weight: Column | Literal[False] | None = None
    ids: str | None = None
    header: bool | None = None
    skip_rows: int | None = None
    delimiter: str | None = None
    decimal: str | None = None
    cost: str | RasterCost | None = None
    cell_size: rasters.CellSize | None = None
    nodata: float | None = None
    layer: Column | None = None
    connectivity: int | None = None
    merge: bool | None = None
    shortcuts: bool | None = None
    labels: str | None = None
    zones: bool | None = None
    crs: str | None = None

    def __post_init__(self) -> None:
        for name in ("directed", "header", "merge", "shortcuts", "zones"):
            if not isinstance(value := getattr(self, name), bool | None):
                raise InputError(f"{name} must be True, False or None, not {value!r}")
        for name in ("labels", "crs"):
            if not isinstance(value := getattr(self, name), str | None):
                raise InputError(f"{name} must be text or None, not {value!r}")
        if self.encoding is not None:
            _check_encoding(self.encoding)
        if self.coords is not None and self.coords is not False:
            checked_path("coords", self.coords)
        self._check_table_options()
        self._check_raster_options()

    def _check_table_options(self) -> None:
        if self.columns is not None:
            if not isinstance(self.columns, tuple | list) or len(self.columns) != 2:
                raise InputError(f"columns must be a pair (tail, head), not {self.columns!r}")
            for column in self.columns:
                _check_column("columns", column)
        if self.weight is not None and self.weight is not False:
            _check_column("weight", self.weight)
        if self.ids is not None:
            checks.choice("ids", self.ids, ID_KINDS)
        if self.skip_rows is not None:
            checks.count("skip_rows", self.skip_rows)
        if self.delimiter is not None and not _can_delimit(self.delimiter):
            raise InputError(f"delimiter must be a blank or one symbol, not {self.delimiter!r}")
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise InputError(f"decimal must be '.' or ',', not {self.decimal!r}")

    def _check_raster_options(self) -> None:
        cost = "surface" if self.cost is None else self.cost
        cell_size = 1 if self.cell_size is None else self.cell_size
        connectivity = 4 if self.connectivity is None else self.connectivity
        rasters.check_options(cost, cell_size, self.nodata, connectivity)
        if not isinstance(self.layer, str | None):
            checks.count("layer", self.layer, least=1)

    def given(self) -> list[str]:
        return [field.name for field in fields(self) if getattr(self, field.name) is not None]


def option(name: str) -> str:
    """An option as both `read` and the commands spell it."""
    return f"{name}= (--{name.replace('_', '-')})"


def checked_path(name: str, value: FilePath) -> Path:
    return Path(checks.file_name(name, value))


def _check_encoding(encoding: str) -> None:
    try:
        io.TextIOWrapper(io.BytesIO(), encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"encoding must be a name such as 'cp1252', not {encoding!r}") from None


def _check_column(name: str, column: Column) -> None:
    if not isinstance(column, str):
        checks.count(f"{name}: a column's number", column, least=1)


def _can_delimit(delimiter: object) -> bool:
    if not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter == '"':
        return False
    return delimiter == "\t" or (delimiter.isprintable() and not delimiter.isalnum())
