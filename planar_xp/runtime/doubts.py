"""Warnings about input that may not mean what it was read as."""

import sys
import warnings

_OWN_MODULES = ("planar_xp.", "contextlib", "functools")


def warn(message: str) -> None:
    """Show it with the user's own line, however deep in the library it arises."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_OWN_MODULES):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
