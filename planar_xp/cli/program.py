"""The group of commands, and the one place where a failure becomes a line and an exit status."""

import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NoReturn

import click

from .. import __version__
from ..errors import PlanarXPError
from .compile import compile_
from .cut import cut
from .demo import demo
from .doctor import doctor
from .draw import draw
from .info import info
from .loads import loads
from .matrix import matrix
from .nearest import nearest
from .paths import paths
from .resistances import resistances
from .sums import sums

_NAME = "planar-xp"
_FAILED, _INTERRUPTED, _BROKEN_PIPE = 1, 130, 141


def _naming_its_file(command: click.Command) -> click.Command:
    """Have a lack of memory name the graph's file, whichever step of the command it ends."""
    callback: Any = command.callback

    def run(**given: Any) -> None:
        try:
            callback(**given)
        except MemoryError as error:
            if (file := given.get("file")) is None or str(error).startswith(str(Path(file))):
                raise
            raise click.ClickException(f"{file}: {_shortage(error)}") from None

    command.callback = run
    return command


def _shortage(error: MemoryError) -> str:
    if isinstance(error, PlanarXPError):
        return str(error)
    return f"too large for this command, which ran out of memory. {error}".strip()


_COMMANDS = cut, demo, doctor, draw, info, loads, matrix, nearest, paths, resistances, sums


@click.group(
    commands=[compile_, *map(_naming_its_file, _COMMANDS)],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name=_NAME, message="%(prog)s %(version)s")
def program() -> None:
    """Exact shortest paths in planar graphs, negative lengths included."""


class _Terminated(BaseException):
    """A signal asks the process to end. Its number is the argument."""


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    # click's own `main` reports usage errors and Ctrl-C on several lines.
    words = list(sys.argv[1:] if arguments is None else arguments)
    try:
        with _unwinding_on_signals(), program.make_context(_NAME, words) as context:
            program.invoke(context)
    except click.exceptions.Exit as stop:
        sys.exit(stop.exit_code)
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        sys.exit(error.exit_code)
    except BaseException as error:
        if (failure := _explained(error)) is None:
            raise
        _release_stdout()
        message, status = failure
        click.echo(f"{_NAME}: {' '.join(map(str.strip, message.splitlines()))}", err=True)
        sys.exit(status)
    sys.exit(0)


def _explained(error: BaseException) -> tuple[str, int] | None:
    """The message and exit status, or None for a bug, which keeps its traceback."""
    match error:
        case click.UsageError():
            command = error.ctx.command_path if error.ctx else _NAME
            return f"{error.format_message()} (see '{command} --help')", error.exit_code
        case click.ClickException():
            return error.format_message(), error.exit_code
        case KeyboardInterrupt():
            return "interrupted", _INTERRUPTED
        case _Terminated():
            return "terminated", 128 + error.args[0]
        case BrokenPipeError():
            return "the output was closed before its end (broken pipe)", _BROKEN_PIPE
        case MemoryError():
            return _shortage(error), _FAILED
        case PlanarXPError() | OSError():
            return str(error), _FAILED
        case SystemError() if error.__cause__ is not None:
            # Numba wraps what a signal handler raises while compiled code returns.
            return _explained(error.__cause__)
    return None


@contextmanager
def _unwinding_on_signals() -> Iterator[None]:
    """Turn SIGTERM and SIGHUP into exceptions, so that a partial output is removed."""

    def stop(number: int, _: object) -> None:
        raise _Terminated(number)

    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    in_main_thread = threading.current_thread() is threading.main_thread()
    taken = [n for n in numbers if in_main_thread and signal.getsignal(n) == signal.SIG_DFL]
    for number in taken:
        signal.signal(number, stop)
    try:
        yield
    finally:
        for number in taken:
            signal.signal(number, signal.SIG_DFL)


def _release_stdout() -> None:
    """If buffered output cannot be written, Python would say so again as it exits."""
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError:
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
