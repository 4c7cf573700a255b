"""The measurements that no evaluation reads: those of a lab's own procedure, and a setup's stray ones."""

from labstore.errors import suggestion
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


def unused_measurements(source: Source) -> Study:
    """Those of the setup file, once `source` has been evaluated."""
    typed, warnings = source.setup.measurements, []
    for name in typed:
        if source.taken_in_the_run(name):
            cause = "the run took its own, and what was recorded stands."
        elif name not in source.asked_for:
            lacking = sorted(source.asked_for - set(typed))
            cause = f"this evaluation reads none of that name. {suggestion(name, lacking) if lacking else ''}"
        else:
            continue
        warnings.append(f'The setup\'s measurement "{name}" was not used: {cause}'.rstrip())
    return Study({}, warnings=warnings)


def _row(event: Event) -> list[Cell]:
    taken = event.details
    kind = next(kind for kind in MEASURED_KINDS if kind.unit == taken["unit"])
    pieces: list[Phrase] = [piece for value in taken["values"] for piece in (", ", Quantity(value, kind))]
    values = tuple(pieces[1:]) or "not taken"
    return [format_duration(event.time), section_title(taken["name"]), values, taken["by"]]
