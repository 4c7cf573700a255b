"""The measurements that a lab's own procedure asked for. No evaluation knows them, so they are listed."""

from labstore.exhibits import Cell, Chapter, Phrase, Scale, Table
from labstore.recording.format import Event
from labstore.source import Source
from labstore.units import Quantity, format_duration
from procedures.findings import Study
from procedures.steps.groups import section_title
from procedures.steps.measure import MEASURED_KINDS


def measurements_taken(source: Source) -> Study:
    events = [event for event in source.events if event.kind == "measurement"]
    listed = [
        {"time_s": event.time, **{key: event.details[key] for key in ("name", "values", "unit", "by")}}
        for event in events
    ]
    rows = list(map(_row, events))
    columns = [Scale(heading) for heading in ("Time", "Measurement", "Values", "Taken by")]
    return Study(
        {"measurements": listed}, [Chapter("Measurements", [Table("", columns, rows)])] if rows else []
    )


def _row(event: Event) -> list[Cell]:
    taken = event.details
    kind = next(kind for kind in MEASURED_KINDS if kind.unit == taken["unit"])
    pieces: list[Phrase] = [piece for value in taken["values"] for piece in (", ", Quantity(value, kind))]
    values = tuple(pieces[1:]) or "not taken"
    return [format_duration(event.time), section_title(taken["name"]), values, taken["by"]]
