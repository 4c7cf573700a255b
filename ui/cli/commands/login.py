"""`frictionbench login`."""

import sys
from typing import Annotated

import typer

_Name = Annotated[str, typer.Argument(metavar="NAME", help="As it is to appear in the log and on reports.")]

login = typer.Typer(no_args_is_help=True, help="Who may use the app. With any login, the app asks for one.")


@login.command()
def add(name: _Name) -> None:
    """Add a login, or change its password. The password is asked for, or read from standard input."""
    from ui.app.logins import add_login

    if sys.stdin.isatty():
        add_login(name, typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    else:
        add_login(name, sys.stdin.readline().rstrip("\r\n"))
    print("The login is stored. An app that was started without logins asks for one after a restart.")


@login.command()
def remove(name: _Name) -> None:
    """Remove a login."""
    from ui.app.logins import remove_login

    remove_login(name)
    print("The login is removed.")
