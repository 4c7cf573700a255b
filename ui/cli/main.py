"""The `frictionbench` command."""

import atexit
import gc
import io
import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from labstore.errors import InputError
from ui.cli import commands
from ui.cli.options import BAD_INPUT
from ui.cli.overview import Overview

_LONG_LIVED = ("run", "emulate", "ui")  # better served by many short pauses than by a few long ones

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
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a legacy code page may lack µ or °
    try:
        app(prog_name="frictionbench")
    except InputError as error:
        _refuse(str(error))
    except MemoryError:
        _refuse("this computer has too little memory for that. Close other programs, or split the file.")
    except OSError as error:
        _refuse(f"{error.filename}: {error.strerror}." if error.filename else str(error))


def _collect_garbage_seldom() -> None:
    """Sweeping the libraries' objects, as they load and again at the exit, is much of a short command."""
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def _refuse(message: str) -> None:
    from ui.cli.terminal import say

    say(f"Error: {message}", stderr=True)
    sys.exit(BAD_INPUT)
