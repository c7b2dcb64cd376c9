"""The `planar-xp` command."""

from .program import main

__all__ = ["main"]
