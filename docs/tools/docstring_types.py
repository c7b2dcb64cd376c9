"""Keep the types in NumPy-style docstrings as they are meant.

Griffe, which reads the docstrings for the reference, parses a type as Python where it can. It would
show "fr-dijkstra" as a subtraction, drop what follows a set of choices, and call the first choice
the default. It leaves plain words alone, so such types are put into words first.
"""

import re

import griffe


class TypesInWords(griffe.Extension):
    def on_instance(self, *, obj, **_):
        if obj.docstring:
            text = re.sub(r"(?m)^([\w, ]+ : )\{(.+)\}", r"\1one of \2", obj.docstring.value)
            text = re.sub(r"(?m)^([\w, ]+ : .+), shape ", r"\1 of shape ", text)
            obj.docstring.value = re.sub(r"(?m)^(\w+Error), (?=\w+Error$)", "\\1\n", text)
