"""What the columns of a table, or the attributes of edges, are usually called."""

import re

_PUNCTUATION = re.compile(r"[\W_]+")
_ID_SUFFIX = "(?:node|vertex)?(?:id)?"
_END_NAMES = [
    (re.compile(f"(?:{tail}){_ID_SUFFIX}"), re.compile(f"(?:{head}){_ID_SUFFIX}"))
    for tail, head in (
        ("from|source|src|origin|start|init", "to|target|dst|dest|destination|end|term"),
        ("tail", "head"),
        ("u", "v"),
        ("i", "j"),
        ("node1|vertex1|id1", "node2|vertex2|id2"),
        ("nodea|anode", "nodeb|bnode"),
    )
]
LENGTH_NAME = re.compile(
    "w|(?:edge|arc|link)?(?:length|len|weight|cost|distance|dist)"
    "(?:m|km|mi|ft|meters|metres|miles|feet|s|min)?"
)


def name_key(name: str) -> str:
    """A column's name without case, punctuation or a unit in brackets."""
    key = name.casefold()
    # A pattern would search for the closing bracket again from each opening one.
    for opening, closing in ("()", "[]"):
        if 0 <= (start := key.find(opening)) < (end := key.rfind(closing)):
            key = key[:start] + key[end + 1 :]
    return _PUNCTUATION.sub("", key) or name


def usual_ends(names: list[str]) -> list[tuple[int, int]]:
    keys = list(enumerate(map(name_key, names)))
    return [
        (tail, head)
        for tail_name, head_name in _END_NAMES
        for tail in [c for c, key in keys if tail_name.fullmatch(key)][:2]
        for head in [c for c, key in keys if head_name.fullmatch(key)][:2]
    ]
