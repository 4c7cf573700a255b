"""`frictionbench licensed`."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from ui.cli import options, records

if TYPE_CHECKING:
    from labstore.catalogue.tables import ProcedureCheck

licensed = records.group("Record that the lab checked a procedure against its licensed copy of the standard.")


@licensed.command()
def record(
    procedure: Annotated[
        str, typer.Argument(metavar="PROCEDURE", help="A built-in procedure, such as j661.")
    ],
    edition: Annotated[
        str, typer.Option(metavar="TEXT", help="The standard and edition that the lab holds.")
    ],
    by: Annotated[str, typer.Option(metavar="NAME", help="Who checked it.")],
    settings: options.Settings = None,
    json: options.Json = False,
) -> None:
    """Record a check. Reports then say so, until the procedure changes."""
    from procedures.licensed import record_check

    check = record_check(procedure, edition, by, options.read_settings(settings))
    sentence = f"Recorded: {check.checked_by} checked {check.procedure} against {check.edition}."
    records.tell(sentence, _document(check), json)


@licensed.command("list")
def list_(json: options.Json = False) -> None:
    """List the checks, and whether each still holds."""
    from labstore.catalogue.checks import list_checks
    from procedures.licensed import has_lapsed

    records.print_list(
        "checks",
        list_checks(),
        {
            "Procedure": lambda check: check.procedure,
            "Edition": lambda check: check.edition,
            "Checked": lambda check: f"{check.checked_by}, {check.checked_on}",
            "With": lambda check: "\n".join(f"{name}={text}" for name, text in check.settings.items()),
            "State": lambda check: "LAPSED: the procedure has changed" if has_lapsed(check) else "holds",
        },
        _document,
        json=json,
    )


def _document(check: "ProcedureCheck") -> dict[str, Any]:
    from procedures.licensed import has_lapsed

    stated = check.model_dump(mode="json", exclude={"id", "fingerprint", "settings"})
    return {**stated, "parameters": check.settings, "lapsed": has_lapsed(check)}
