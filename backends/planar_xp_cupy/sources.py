"""The CUDA source of each kernel, in each of its variants."""

from functools import cache
from importlib.resources import files
from typing import NamedTuple

_TYPES = {"float64": "double", "float32": "float", "int64": "long long"}
_TILED = ("product", "sweep")
_PLAIN = ("close_blocks", "assemble", "gather", "read_out", "column_minima")
SIDES = (8, 16)


class Variant(NamedTuple):
    """`side` is the threads along each side of a tile, for the kernels that have tiles.

    A `widening` kernel writes float64 whatever it reads.
    """

    name: str
    dtype: str
    side: int = 0
    tropical: bool = True
    widening: bool = False


VARIANTS = [
    *(
        Variant(name, dtype, side)
        for name in _TILED
        for dtype in ("float64", "float32")
        for side in SIDES
    ),
    *(Variant(name, dtype) for name in _PLAIN for dtype in ("float64", "float32")),
    Variant("column_minima", "int64"),
]
VARIANTS += [v._replace(tropical=False) for v in VARIANTS if v.name != "column_minima"]
VARIANTS.append(Variant("read_out", "float32", widening=True))


@cache
def source_of(variant: Variant) -> str:
    """Headers are pasted in, since CuPy's cache would not notice a change to an included file."""
    names = ["common.cuh", *(["tile.cuh"] if variant.side else []), f"{variant.name}.cu"]
    texts = [(files(__package__) / "cuda" / name).read_text(encoding="ascii") for name in names]
    macros = {
        "REAL": _TYPES[variant.dtype],
        "SIDE": variant.side,
        "TROPICAL": int(variant.tropical),
    }
    macros["RESULT"] = "double" if variant.widening else "REAL"
    return "\n".join([*(f"#define {name} {value}" for name, value in macros.items()), *texts])
