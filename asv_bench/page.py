"""The generated parts of docs/performance.md. Each stands between two comments with its name."""

from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return row(header) + "|---" * len(header) + "|\n" + "".join(map(row, rows))


def row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |\n"


def write(name: str, text: str, docs: Path = DOCS) -> None:
    page, marker = docs / "performance.md", f"<!-- {name} -->\n"
    before, _, after = page.read_text(encoding="utf-8").split(marker)
    page.write_text(before + marker + text + marker + after, encoding="utf-8")
