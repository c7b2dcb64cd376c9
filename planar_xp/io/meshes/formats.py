"""The formats that hold meshes."""

from ..formats import Format, text_format
from .decoded import read_glb, read_ply, read_stl
from .off_obj import read_obj, read_off

FORMATS = {
    "off": text_format(read_off, ".off", "merge shortcuts crs"),
    "obj": text_format(read_obj, ".obj", "merge shortcuts crs"),
    "ply": Format(read_ply, (".ply",), ("merge", "shortcuts", "crs")),
    "stl": Format(read_stl, (".stl",), ("merge", "shortcuts", "crs")),
    "glb": Format(read_glb, (".glb",), ("merge", "shortcuts", "crs")),
}
