"""`frictionbench inspect`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from labstore.errors import InputError
from ui.cli import options


def inspect(
    source: options.OneSource,
    setup: options.SetupOption = None,
    write_setup: Annotated[
        Path | None,
        typer.Option("--write-setup", metavar="FILE", help="Write a starting setup file for a data file."),
    ] = None,
    json: options.Json = False,
) -> None:
    """List the channels of a recording or a data file, and how they were understood."""
    from labstore.files import write_whole
    from labstore.importers.preview import preview, starting_setup
    from labstore.inspection import describe, describe_preview
    from labstore.opening import locate, setup_tables
    from ui.cli.terminal import print_json, say

    path = locate(source)
    if write_setup is None:
        description = describe(path, setup)
    elif path.is_dir():
        raise InputError(f"{path}: a recording needs no setup file. --write-setup is for a data file.")
    elif write_setup.exists():
        raise InputError(f"{write_setup}: already exists, and is not overwritten. Name a new file.")
    else:
        description = describe_preview(seen := preview(path, setup))
        write_whole(write_setup, starting_setup(seen, setup_tables(setup)).encode())
    if json:
        print_json(description)
        return
    _print(description)
    if write_setup:
        say(f"\nWrote {write_setup}. Check it, then pass it with --setup.")


def _print(description: dict[str, Any]) -> None:
    from labstore.exhibits import Fact, Note, Scale, Table
    from labstore.kinds import COUNT, UnitSystem
    from ui.cli.terminal import print_exhibit, print_facts

    def text(value: Any) -> str:
        if isinstance(value, dict):
            return ", ".join(f"{count} ({reason})" for reason, count in value.items())
        return ", ".join(value) if isinstance(value, list) else str(value)

    channels = description.pop("channels")
    notes = {"Warnings": description.pop("warnings", []), "To settle": description.pop("questions", [])}
    facts = [
        Fact(key.replace("_", " ").capitalize(), text(value)) for key, value in description.items() if value
    ]
    print_facts(facts, UnitSystem.SI)
    scales = {
        "position": Scale("Column", COUNT),
        "group": Scale("Group"),
        "name": Scale("Name"),
        "unit": Scale("Unit"),
        "role": Scale("Role"),
        "samples": Scale("Samples", COUNT),
        "rate_Hz": Scale("Rate [Hz]"),
        "first": Scale("First"),
    }
    keys = [key for key in scales if key in ("unit", "role") or any(c.get(key) is not None for c in channels)]
    rows = [[channel[key] for key in keys] for channel in channels]
    print_exhibit(Table("Channels", [scales[key] for key in keys], rows), UnitSystem.SI)
    for title, paragraphs in notes.items():
        if paragraphs:
            print_exhibit(Note(title, paragraphs), UnitSystem.SI)
