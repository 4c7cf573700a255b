"""What `rig check` saw, for a terminal or as JSON."""

import math
from collections.abc import Generator, Iterator
from contextlib import closing
from typing import Any

from rich import box
from rich.console import Group, RenderableType
from rich.live import Live
from rich.table import Table

from labstore.kinds import UnitSystem
from labstore.units import Quantity
from rig.spec import RigSpec
from rig.survey import Survey
from ui.cli.terminal import console, plain


def survey_document(spec: RigSpec, seen: Survey) -> dict[str, Any]:
    values = {name: value for name, value in seen.values.items() if math.isfinite(value)}
    return {
        "rig": spec.name,
        "devices": [
            {"name": name, "identity": identity.description, "simulated": identity.simulated}
            for name, identity in seen.identities.items()
        ],
        "inputs": [
            {
                "name": c.name,
                "role": c.role,
                "rate_Hz": stream.rate_hz,
                "unit": c.unit,
                "value": values.get(c.name),
            }
            for stream in seen.streams
            for c in stream.channels
        ],
        "contacts": [{"name": name, "closed": name not in seen.open_contacts} for name in spec.contacts],
        "outputs": [{"name": name, "watchdog": name not in spec.unguarded} for name in spec.outputs],
        "problem": seen.problem,
    }


def print_survey(spec: RigSpec, seen: Survey, system: UnitSystem) -> None:
    console().print(Group(*_parts(spec, seen, system)))


def watch_surveys(spec: RigSpec, coming: Generator[Survey, None, None], system: UnitSystem) -> None:
    with closing(coming), Live(console=console(), auto_refresh=False) as live:
        for seen in coming:
            live.update(Group(*_parts(spec, seen, system)), refresh=True)


def _parts(spec: RigSpec, seen: Survey, system: UnitSystem) -> Iterator[RenderableType]:
    def shown(name: str, value: float) -> str:
        return Quantity(value, spec.inputs[name].kind).text(system) if math.isfinite(value) else "–"

    yield plain(spec.name, style="bold")
    devices = [
        (n, i.description + (" (SIMULATED)" if i.simulated else "")) for n, i in seen.identities.items()
    ]
    yield _table(("Device", "Identity"), devices)
    inputs = [
        (
            c.name,
            f"{stream.rate_hz:.5g} Hz",
            *(shown(c.name, v) for v in (seen.values.get(c.name, math.nan), *spec.trip_bounds(c.name))),
        )
        for stream in seen.streams
        for c in stream.channels
    ]
    yield _table(("Input", "Rate", "Value", "Min", "Max"), inputs)
    if spec.contacts:
        yield _table(
            ("Contact", "State"),
            [(n, "OPEN" if n in seen.open_contacts else "closed") for n in spec.contacts],
        )
    outputs = [(name, "STAYS AS IT IS" if name in spec.unguarded else "goes safe") for name in spec.outputs]
    yield _table(("Output", "If the program dies"), outputs)
    verdict = seen.problem or "Every input is within its limits."
    yield plain(f"\n{verdict} Nothing was moved.", style="red" if seen.problem else "green")


def _table(headings: tuple[str, ...], rows: list[Any]) -> RenderableType:
    table = Table(*headings, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for row in rows:
        table.add_row(*map(plain, row))
    return Group("", table)
