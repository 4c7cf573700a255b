"""`frictionbench calibration`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ui.cli import options, records

if TYPE_CHECKING:
    from labstore.catalogue.tables import Calibration

calibration = records.group("Capture, fit, store and list calibrations.")

File = Annotated[Path, typer.Argument(metavar="FILE.toml", help="A calibration file.")]
Number = Annotated[int, typer.Argument(metavar="NUMBER", help="Its number in `calibration list`.")]


@calibration.command()
def capture(
    file: File,
    rig: options.RigOption,
    reference: Annotated[str, typer.Option(metavar="VALUE", help='What is applied now, such as "200 N".')],
    duration: Annotated[str, typer.Option(metavar="TIME", help="How long to average for.")] = "2 s",
    json: options.Json = False,
) -> None:
    """Read the file's input from the rig, and add the point to the file. Nothing is moved."""
    from labstore.kinds import TIME
    from labstore.units import parse
    from procedures.calibration.capture import capture_into
    from rig.loading import load_rig

    reading = capture_into(file, load_rig(rig), reference, parse(duration, TIME))
    spread = (
        "" if reading.deviation is None else f", standard deviation {reading.deviation:.2g} {reading.unit}"
    )
    records.tell(
        f"At {reference} it indicates {reading.text} ({reading.samples} samples{spread}). Added to {file}.",
        {
            "indicated": reading.mean,
            "sd": reading.deviation,
            "unit": reading.unit,
            "samples": reading.samples,
        },
        json,
    )


@calibration.command()
def fit(file: File, rig: options.RigOption, units: options.Units = None, json: options.Json = False) -> None:
    """Show the correction and the residuals. Nothing is stored."""
    _show(_fitted(file, rig), units, json)


@calibration.command()
def add(file: File, rig: options.RigOption, units: options.Units = None, json: options.Json = False) -> None:
    """Fit a calibration and store it. It is in force from the next run on."""
    from procedures.calibration.sheet import enter

    _show(enter(_fitted(file, rig)), units, json)


@calibration.command()
def show(number: Number, units: options.Units = None, json: options.Json = False) -> None:
    """Show a stored calibration."""
    from labstore.catalogue.calibrations import find_calibration

    _show(find_calibration(number), units, json)


@calibration.command("list")
def list_(
    everything: Annotated[bool, typer.Option("--all", help="Also the replaced and the withdrawn.")] = False,
    json: options.Json = False,
) -> None:
    """List the calibrations in force. The one that is due first comes first."""
    from labstore.catalogue.calibrations import calibration_history
    from procedures.calibration.in_force import today

    records.print_list(
        "calibrations",
        [entry for entry in calibration_history(today()) if everything or entry.in_force],
        {
            "No.": lambda entry: entry.calibration.id,
            "Rig": lambda entry: entry.calibration.rig,
            "Input": lambda entry: entry.calibration.input,
            "Sensor": lambda entry: entry.calibration.sensor,
            "Certificate": lambda entry: entry.calibration.certificate,
            "Due": lambda entry: entry.calibration.due_on,
            "State": lambda entry: entry.state,
        },
        lambda entry: _document(entry.calibration, entry.state),
        json=json,
    )


@calibration.command()
def withdraw(
    number: Number,
    reason: Annotated[str, typer.Option(metavar="TEXT", help="Why, for the log.")],
    json: options.Json = False,
) -> None:
    """Take a calibration out of use. Runs that used it keep it."""
    from procedures.calibration import sheet

    sheet.withdraw(number, reason)
    records.tell(f"Calibration {number} is withdrawn.", {"number": number, "state": "withdrawn"}, json)


def _fitted(file: Path, rig: str) -> "Calibration":
    from labstore.tomlfile import read_toml
    from procedures.calibration.sheet import fit_sheet
    from rig.loading import load_rig

    return fit_sheet(read_toml(file), load_rig(rig), file)


def _state_of(stored: "Calibration") -> str:
    from labstore.catalogue.calibrations import calibration_history
    from procedures.calibration.in_force import today

    return next(entry.state for entry in calibration_history(today()) if entry.calibration.id == stored.id)


def _document(shown: "Calibration", state: str | None) -> dict[str, Any]:
    from procedures.calibration.exhibits import calibration_document

    document = calibration_document(shown)
    return {"number": document.pop("id"), "state": state, **document}


def _show(shown: "Calibration", units: options.Units, json: bool) -> None:
    from procedures.calibration.exhibits import calibration_exhibits
    from ui.cli.terminal import print_exhibit, print_json, say

    state = _state_of(shown) if shown.id else None
    if json:
        print_json(_document(shown, state))
        return
    say(f"Calibration {shown.id} ({state})" if state else "Calibration (not stored)", style="bold")
    for exhibit in calibration_exhibits(shown):
        print_exhibit(exhibit, options.units_or_labs(units))
