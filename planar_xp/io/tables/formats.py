"""The formats that hold a table of edges."""

from ..formats import text_format
from .edge_list import read_edge_list

FORMATS = {
    "csv": text_format(
        read_edge_list,
        ".csv .tsv .tab .txt .edges .edgelist",
        "directed coords crs columns weight ids header skip_rows delimiter decimal",
    ),
}
