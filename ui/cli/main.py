"""The `frictionbench` command."""

import atexit
import errno
import gc
import pkgutil
import sys
from contextlib import suppress
from importlib import import_module
from typing import Annotated, NoReturn

import typer

from labstore.errors import InputError
from ui.cli import commands
from ui.cli.options import BAD_INPUT
from ui.cli.overview import Overview
from ui.cli.streams import drop_what_cannot_be_written, prepare_streams

_LONG_LIVED = ("run", "emulate", "ui")  # better served by many short pauses than by a few long ones
_CLOSED_PIPE = "the output was cut short, because the program that read it has ended."
_FILE_IN_THE_WAY = "a file stands where a folder is needed. Check the path."
_TROUBLES: dict[int | None, str] = {
    errno.ENOENT: "no such file or folder. Check the path.",
    errno.EISDIR: "this is a folder. Name a file.",
    errno.ENOTDIR: _FILE_IN_THE_WAY,
    errno.EEXIST: _FILE_IN_THE_WAY,  # as making a folder reports it
    errno.EACCES: "access is denied. Close any program that has it open, and check the path and your rights.",
    errno.ENOSPC: "the disk is full. Make room, or write to another.",
}

app = typer.Typer(
    cls=Overview,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

for _module in pkgutil.iter_modules(commands.__path__):
    _command = getattr(import_module(f"{commands.__name__}.{_module.name}"), _module.name)
    if isinstance(_command, typer.Typer):
        app.add_typer(_command, name=_module.name.rstrip("_"))
    else:
        app.command(_module.name.rstrip("_"))(_command)


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"frictionbench {version('frictionbench')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Brake and clutch friction testing: run the rig, record, evaluate and report."""


def main() -> None:
    if not any(name in _LONG_LIVED for name in sys.argv[1:2]):
        _collect_garbage_seldom()
    prepare_streams()
    try:
        _run_command()
    except BrokenPipeError:
        _refuse(_CLOSED_PIPE)
    except InputError as error:
        _refuse(str(error))
    except MemoryError:
        _refuse("this computer has too little memory for that. Close other programs, or split the file.")
    except OSError as error:
        trouble = _TROUBLES.get(error.errno) or f"{error.strerror or error}."
        _refuse(f"{error.filename}: {trouble}" if error.filename else trouble)


def _run_command() -> None:
    try:
        app(prog_name="frictionbench")
    except SystemExit as stop:
        # Typer and Rich answer a closed pipe with status 1, which a script would take for a failed verdict.
        if isinstance(stop.__context__, BrokenPipeError):
            _refuse(_CLOSED_PIPE)
        sys.stdout.flush()
        raise


def _collect_garbage_seldom() -> None:
    """Sweeping the libraries' objects, as they load and again at the exit, is much of a short command."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _refuse(message: str) -> NoReturn:
    from ui.cli.terminal import say

    with suppress(OSError, SystemExit):
        say(f"Error: {message}", stderr=True)
    drop_what_cannot_be_written()
    sys.exit(BAD_INPUT)
