"""The generated parts of docs/performance.md. Each stands between two comments with its name."""

from collections.abc import Iterable, Sequence
from pathlib import Path

DOCS = Path(__file__).parents[1] / "docs"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return row(header) + "|---" * len(header) + "|\n" + "".join(map(row, rows))


def row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |\n"


def ratio(speed_up: float) -> str:
    return f"{float(f'{speed_up:.3g}'):g}×" if speed_up >= 0.1 else f"1/{1 / speed_up:.3g}"


def verdict(speed_up: float, goal: float | None) -> str:
    return "none" if goal is None else ratio(goal) + " **missed**" * (speed_up < goal)


def write(name: str, text: str, docs: Path = DOCS) -> None:
    page, marker = docs / "performance.md", f"<!-- {name} -->\n"
    before, _, after = page.read_text(encoding="utf-8").split(marker)
    page.write_text(before + marker + text + marker + after, encoding="utf-8")
