"""Which columns of an edge list hold what."""

from dataclasses import dataclass

from ...errors import InputError
from ...runtime import doubts
from ..fields.names import name_key
from ..fields.rows import BLANKS
from ..options import Options, option
from ..text import Block, TextFile
from .column_choice import MATRIX_ADVICE, ColumnChoice, listed
from .direction_words import is_gephi_type
from .directions import length_columns
from .table_start import Line, Table, find_table


@dataclass(frozen=True)
class Layout:
    """Columns count from 0. `names` is empty if there is no header."""

    delimiter: str
    first_line: int
    width: int
    names: list[str]
    tail: int
    head: int
    length: int | None
    # A column `type` that is not Gephi's, and so says nothing of directions.
    unread_type: int | None
    is_by_position: bool


def find_layout(file: TextFile, sample: Block, options: Options, *, has_times: bool) -> Layout:
    """`has_times` says that a fourth column without a name is a time, as in KONECT."""
    table, first, has_header = find_table(file, sample, options)
    below = [row for row in table.rows if row.number > first.number]
    names = first.fields if has_header else []
    if names and _lacks_heading_of_row_names(file, table, first, below):
        names = ["", *names]
    width = len(names or first.fields)
    if options.columns and not names:
        width = max(width, table.usual_width)

    def error(problem: str) -> InputError:
        return file.error(first.number, f"{problem} (the line has {listed(first.fields)})")

    is_timed = has_times and not names and width == 4 and options.columns is None
    choice = ColumnChoice(names, 3 if is_timed and options.weight != 4 else width, error)
    ends = (0, 1) if is_timed else choice.ends(options.columns)
    if ends is None or not (names or options.columns or first.filled == width):
        is_square = len(below) + 1 == width or len(below) == width
        raise error(
            f"which two columns are the tail and the head? Set {option('columns')}, "
            f"or {option('skip_rows')} if this line is a title"
            + f"; {MATRIX_ADVICE}"
            * (is_square and width > 3)
        )
    unread_type = _unread_type(names, below)
    length = choice.length(options.weight, ends, unread_type)
    first_line = first.number + (1 + first.text.count("\n") if names else 0)
    by_position = choice.is_unnamed and options.columns is None
    return Layout(
        table.delimiter, first_line, width, names, *ends, length, unread_type, by_position
    )


def _lacks_heading_of_row_names(
    file: TextFile, table: Table, header: Line, below: list[Line]
) -> bool:
    """Whether rows start with a name that has no heading, as R's write.table has it.

    A header may also be short because the last column has no name, so that alone is not enough.
    """
    if not below or table.usual_width != len(header.fields) + 1 or header.is_comment:
        return False
    firsts = [row.fields[0] for row in below]
    has_length = bool(length_columns(header.fields))
    if header.text.startswith('"') and all(row.text.startswith('"') for row in below):
        return len(set(firsts)) == len(firsts) and (has_length or all(map(str.isdigit, firsts)))
    count = list(map(str, range(len(firsts) + 1)))
    if table.delimiter == BLANKS and header.text.startswith(" ") and firsts == count[:-1]:
        return True  # pandas, whose empty heading is lost among the blanks
    if has_length and table.delimiter != "," and len(firsts) > 1 and firsts == count[1:]:
        doubts.warn(
            f"{file.path}: the header is one name short, so the first column is read as R's row "
            f"numbers; if it is not, set skip_rows= (--skip-rows) and {option('columns')}"
        )
        return True
    return False


def _unread_type(names: list[str], below: list[Line]) -> int | None:
    keys = list(map(name_key, names))
    if "type" not in keys:
        return None
    c = keys.index("type")
    return None if is_gephi_type([x for row in below for x in row.fields[c : c + 1]]) else c
