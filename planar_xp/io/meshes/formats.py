"""The formats that hold meshes."""

from ..formats import text_format
from .off_obj import read_obj, read_off

FORMATS = {
    "off": text_format(read_off, ".off", "merge shortcuts"),
    "obj": text_format(read_obj, ".obj", "merge shortcuts"),
}
