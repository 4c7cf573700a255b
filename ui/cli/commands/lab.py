"""`frictionbench lab`."""

from pathlib import Path
from typing import Annotated

import typer

from ui.cli import options


def lab(
    name: Annotated[str | None, typer.Option(metavar="TEXT", help="The lab's name.")] = None,
    address: Annotated[str | None, typer.Option(metavar="TEXT", help="The lab's address.")] = None,
    logo: Annotated[Path | None, typer.Option(metavar="FILE", help="A PNG or JPEG. A copy is kept.")] = None,
    json: options.Json = False,
) -> None:
    """Show or set what reports say of the lab, and show where its data is.

    For the units, paper, report prefix and certificate, edit the file that it names.
    """
    from labstore.catalogue.database import current_url, shown
    from labstore.catalogue.identity import change_lab
    from labstore.exhibits import Fact
    from labstore.home import recordings_folder
    from labstore.lab import lab_file, load_lab
    from ui.cli.terminal import print_facts, print_json

    if name is None and address is None and logo is None:
        settings = load_lab()
    else:
        settings = change_lab(name=name, address=address, picture=logo.read_bytes() if logo else None)
    document = {
        **settings.model_dump(mode="json"),
        "file": str(lab_file()),
        "catalogue": shown(current_url()),
        "recordings": str(recordings_folder()),
    }
    if json:
        print_json(document)
    else:
        print_facts([Fact(key, value) for key, value in document.items()], settings.units)
