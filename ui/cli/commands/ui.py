"""`frictionbench ui`."""

from pathlib import Path
from typing import Annotated

import typer

from labstore.errors import InputError


def ui(
    port: Annotated[int, typer.Option(min=1, max=65535, metavar="N", help="The port to serve on.")] = 8501,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="The address to serve on. Any but loopback needs a login.")
    ] = "127.0.0.1",
    certificate: Annotated[
        Path | None,
        typer.Option(exists=True, dir_okay=False, metavar="FILE", help="For HTTPS: the certificate, as PEM."),
    ] = None,
    key: Annotated[
        Path | None,
        typer.Option(exists=True, dir_okay=False, metavar="FILE", help="For HTTPS: its private key, as PEM."),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the app in a browser.")] = True,
) -> None:
    """Open the app: run the bench, read the results, issue the report."""
    from ui.app.server import Https, serve

    if (certificate is None) != (key is None):
        raise InputError("HTTPS needs both --certificate and --key.")
    serve(host, port, Https(certificate, key) if certificate and key else None, open_browser=browser)
