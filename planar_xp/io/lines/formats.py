"""The formats that hold lines."""

from ..formats import Format

FORMATS: dict[str, Format] = {}
