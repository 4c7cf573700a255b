"""What the commands that judge or compare tests share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from labstore.errors import InputError

if TYPE_CHECKING:
    from procedures.specification import Specification

SpecOption = Annotated[
    str | None,
    typer.Option("--spec", metavar="FILE", help="A specification to judge by: a file, or a catalogued name."),
]
Archives = Annotated[
    list[str] | None,
    typer.Argument(metavar="SOURCE", help="Recordings, run ids, data files, or folders of them."),
]
Details = Annotated[bool, typer.Option("--details", help="Print every table as well.")]


def specification_from(option: str | Path | None) -> "Specification | None":
    """A file, or else the newest version of the catalogued specification of that name."""
    from procedures.specification import parse_specification, read_specification

    if option is None:
        return None
    if Path(option).is_file() or Path(option).suffix.lower() == ".toml":
        return read_specification(Path(option))
    from labstore.catalogue.specifications import find_specification

    if stored := find_specification(str(option)):
        return parse_specification(stored.text, f"specification {stored.name}, version {stored.version}")
    raise InputError(f"{option}: no such file, and no specification of that name in the catalogue.")


@contextmanager
def progress(total: int) -> Iterator[Callable[[], None]]:
    """A bar on standard error, if that is a terminal. Gives the call that advances it."""
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    from ui.cli.terminal import console

    screen = console(stderr=True)
    columns = ("Evaluating", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn())
    with Progress(*columns, console=screen, transient=True, disable=not screen.is_terminal) as bar:
        task = bar.add_task("", total=total)
        yield lambda: bar.advance(task)
