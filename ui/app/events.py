"""A recording's events, in words."""

from labstore.exhibits import Phrase, Scale, Table
from labstore.recording.format import Event
from labstore.source import Source
from labstore.units import format_duration
from procedures.steps.groups import section_title
from ui.app import show
from ui.app.exhibits import show_table

_MOST_EVENTS = 2000


def show_events(source: Source) -> None:
    events = source.events[-_MOST_EVENTS:]
    if not events:
        show.hint("This recording holds no events.")
        return
    rows = [[format_duration(event.time), event.kind.capitalize(), _details(event)] for event in events]
    caption = f"The last {len(events)} of {len(source.events)}." if len(events) < len(source.events) else ""
    show_table(Table("", [Scale("Time"), Scale("Event"), Scale("Details")], rows, caption))


def _details(event: Event) -> Phrase:
    match event.kind, event.details:
        case "section", {"name": str(name)}:
            return section_title(name)
        case "measurement", {"name": str(name), "values": list(values), "unit": str(unit), "by": str(by)}:
            return f"{show.measurement(name, values, unit)}, by the {by}" if values else f"{name}: not taken"
    told = {key: value for key, value in event.details.items() if value not in (None, "", [])}
    return ", ".join(f"{key.replace('_', ' ')}: {value}" for key, value in told.items())
