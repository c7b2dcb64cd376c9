"""The CUDA source of each kernel, in each of its variants."""

from functools import cache
from importlib.resources import files
from itertools import product
from typing import NamedTuple

_TYPES = {"float64": "double", "float32": "float", "int64": "long long"}
# The headers of each kernel, by the semirings that it serves.
_OVER_BOTH = {
    "product": ("tile",),
    "assemble": ("fronts",),
    "close_blocks": ("fronts",),
    "close_columns": ("fronts",),
    "update": ("fronts", "tile"),
    "collect": ("visits", "routes"),
    "substitute": ("visits", "routes"),
    "offer": ("visits", "routes"),
    "apply_stars": ("visits", "routes"),
    "sweep": ("visits", "routes"),
    "read_out": (),
    "meet": (),
}
_ONLY_TROPICAL = {
    "accumulate": ("scans",),
    "keep_nearest": ("scans", "nearest"),
    "merge_nearest": ("nearest",),
    "list_within": ("scans",),
    "retrace_descent": ("visits",),
    "retrace_rise": ("visits",),
    "find_witnesses": ("places",),
    "pass_loads": ("places",),
    "column_minima": (),
}
_HEADERS = _OVER_BOTH | _ONLY_TROPICAL
_DTYPES = {"column_minima": list(_TYPES), "merge_nearest": ["float64"], "pass_loads": ["float64"]}
# The others are the same for conductances as for any (+,×).
WITH_A_STAR = ("close_blocks", "close_columns", "update", "apply_stars")
SIDES = (8, 16)
LANES = (1, 4)


class Variant(NamedTuple):
    """`side` is the threads along each side of a tile, and `lanes` the lanes of a sweeping thread.

    Each is 0 in the kernels that have none. A `widening` kernel writes float64 whatever it reads.
    `sums_rows` is as in the semiring.
    """

    name: str
    dtype: str
    side: int = 0
    lanes: int = 0
    tropical: bool = True
    widening: bool = False
    sums_rows: bool = False


def _variants(name: str) -> list[Variant]:
    sides = SIDES if "tile" in _HEADERS[name] else (0,)
    lanes = LANES if "routes" in _HEADERS[name] else (0,)
    tropical = [False] if name == "apply_stars" else [True, False] if name in _OVER_BOTH else [True]
    dtypes = _DTYPES.get(name, ["float64", "float32"])
    found = [Variant(name, *choice) for choice in product(dtypes, sides, lanes, tropical)]
    may_widen = [v for v in found if name == "read_out" and v.dtype == "float32"]
    may_sum = [v for v in found if name in WITH_A_STAR and v.dtype == "float64" and not v.tropical]
    found += [v._replace(widening=True) for v in may_widen]
    return found + [v._replace(sums_rows=True) for v in may_sum]


VARIANTS = [variant for name in _HEADERS for variant in _variants(name)]


@cache
def source_of(variant: Variant) -> str:
    """Headers are pasted in, since CuPy's cache would not notice a change to an included file."""
    headers = (f"{header}.cuh" for header in ("common", *_HEADERS[variant.name]))
    names = [*headers, f"{variant.name}.cu"]
    texts = [(files(__package__) / "cuda" / name).read_text(encoding="ascii") for name in names]
    macros = {
        "REAL": _TYPES[variant.dtype],
        "SIDE": variant.side,
        "LANES": variant.lanes,
        "TROPICAL": int(variant.tropical),
        "SUMS_ROWS": int(variant.sums_rows),
    }
    macros["RESULT"] = "double" if variant.widening else "REAL"
    return "\n".join([*(f"#define {name} {value}" for name, value in macros.items()), *texts])
