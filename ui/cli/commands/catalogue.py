"""`frictionbench catalogue`."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ui.cli import options, records

catalogue = records.group("List materials, lots and specimens; read the log; re-index, back up and restore.")


@catalogue.command()
def materials(json: options.Json = False) -> None:
    """List the materials."""
    from labstore.catalogue.specimens import list_materials

    records.print_list(
        "materials",
        list_materials(),
        {"Material": lambda material: material.name},
        lambda material: material.model_dump(mode="json"),
        json=json,
    )


@catalogue.command()
def lots(material: records.Material = None, json: options.Json = False) -> None:
    """List the lots."""
    from labstore.catalogue.specimens import list_lots

    records.print_list(
        "lots",
        list_lots(material),
        {"Lot": lambda lot: lot.name, "Material": lambda lot: lot.material},
        lambda lot: lot.model_dump(mode="json", exclude={"id"}),
        json=json,
        narrowed=bool(material),
    )


@catalogue.command()
def specimens(
    material: records.Material = None,
    lot: records.Lot = None,
    page: records.PageNumber = 1,
    limit: records.Limit = 50,
    json: options.Json = False,
) -> None:
    """List the specimens, with their measurements in SI."""
    from labstore.catalogue.specimens import list_specimens, measurements_by_specimen

    found = list_specimens(material, lot, page, limit)
    taken = measurements_by_specimen(specimen.id for specimen in found.rows)
    records.print_list(
        "specimens",
        found.rows,
        {
            "Specimen": lambda specimen: specimen.name,
            "Material": lambda specimen: specimen.material,
            "Lot": lambda specimen: specimen.lot,
            "Measurements": lambda specimen: "\n".join(
                f"{m.name}: {', '.join(f'{value:g}' for value in m.values)} {m.unit}"
                for m in taken[specimen.id]
            ),
        },
        lambda specimen: {
            **specimen.model_dump(mode="json", exclude={"id"}),
            "measurements": [
                m.model_dump(mode="json", exclude={"id", "specimen_id"}) for m in taken[specimen.id]
            ],
        },
        json=json,
        more=found.more,
        narrowed=bool(material or lot or page > 1),
    )


@catalogue.command()
def log(
    about: records.Search = None,
    page: records.PageNumber = 1,
    limit: records.Limit = 50,
    json: options.Json = False,
) -> None:
    """Show who changed what, newest first."""
    from labstore.catalogue.log import particulars, read_log

    found = read_log(about, page, limit)
    records.print_list(
        "entries",
        found.rows,
        {
            "When": lambda entry: records.local(entry.at),
            "Who": lambda entry: f"{entry.person} ({entry.account})" if entry.person else entry.account,
            "What": lambda entry: f"{entry.action} {entry.subject}",
            "Details": particulars,
        },
        lambda entry: entry.model_dump(mode="json", exclude={"id"}),
        json=json,
        more=found.more,
        narrowed=bool(about or page > 1),
    )


@catalogue.command()
def reindex(
    folders: Annotated[
        list[Path] | None, typer.Argument(metavar="FOLDER", help="Default: the folder of recordings.")
    ] = None,
    json: options.Json = False,
) -> None:
    """Enter every recording in or below the folders, with its results."""
    from procedures import cataloguing

    done = cataloguing.reindex(folders or ())
    records.warn(done.problems)
    records.tell(
        f"Entered or brought up to date: {len(done.entered)}. Refused: {len(done.problems)}.",
        asdict(done),
        json,
    )
    if done.problems:
        raise typer.Exit(options.BAD_INPUT)


@catalogue.command()
def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", help="A new file.")],
    recordings: Annotated[bool, typer.Option(help="Whether to take the recordings too.")] = True,
    json: options.Json = False,
) -> None:
    """Copy the catalogue, the reports, the lab's settings and the recordings into one file."""
    from labstore.catalogue.backup import back_up
    from procedures.cataloguing import catch_up

    records.warn(catch_up())
    copied = back_up(file, recordings=recordings)
    records.warn(copied.warnings)
    records.tell(f"{file} holds {copied}.", asdict(copied), json)


@catalogue.command()
def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE.zip", help="A backup.")], json: options.Json = False
) -> None:
    """Restore a backup into an empty catalogue, on SQLite or PostgreSQL."""
    from labstore.catalogue.backup import restore as restore_backup

    copied = restore_backup(file)
    records.warn(copied.warnings)
    records.tell(f"Restored {copied}.", asdict(copied), json)
