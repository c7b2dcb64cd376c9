"""The formats that hold a table of edges."""

from ..formats import Format, text_format
from .edge_list import read_edge_list
from .parquet import read_parquet
from .parquet_columns import PARQUET_SUFFIXES

FORMATS = {
    "csv": text_format(
        read_edge_list,
        ".csv .tsv .tab .txt .edges .edgelist .ncol",
        "directed coords crs columns weight ids header skip_rows delimiter decimal",
    ),
    "parquet": Format(
        read_parquet,
        PARQUET_SUFFIXES,
        ("directed", "coords", "crs", "columns", "weight", "ids", "decimal", "encoding"),
    ),
}
