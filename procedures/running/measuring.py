"""Taking a measurement: from a gauge, from the operator, or not at all."""

from collections.abc import Generator, Sequence
from concurrent.futures import Future
from dataclasses import replace
from typing import TypeAlias

from procedures.running.operator import Operator
from procedures.steps.base import Prompt
from rig.bench import Rig
from rig.device import RigFaultError

Taken: TypeAlias = tuple[Sequence[float], str | None]
"""The values, and who took them."""


def measure(rig: Rig, prompt: Prompt, operator: Operator | None) -> Generator[None, None, Taken]:
    gauge = rig.spec.gauges.get(prompt.name.partition("_")[0])
    if gauge and (gauge.kind.unit != prompt.kind.unit or prompt.count != 1):
        return (yield from _by_operator(prompt, (), operator, None))
    if gauge and gauge.by_hand:
        return (yield from _on_gauge(rig, prompt, gauge.device, operator)) if operator else ((), None)
    try:
        gauged = yield from _result(rig.gauge(prompt.name))
    except RigFaultError as error:  # a gauge that fails is no reason to lose the test
        gauged, prompt = (), replace(prompt, text=f"{prompt.text}. {error}")
    return (yield from _by_operator(prompt, gauged, operator, _gauge_name(rig)))


def _by_operator(
    prompt: Prompt, gauged: Sequence[float], operator: Operator | None, gauge: str | None
) -> Generator[None, None, Taken]:
    values = (yield from _result(operator.ask(prompt, gauged))) if operator else gauged
    return values, None if not values else gauge if values == gauged else "operator"


def _on_gauge(rig: Rig, prompt: Prompt, device: str, operator: Operator) -> Generator[None, None, Taken]:
    """The specimen is off the machine while it is read, so the word to go on is asked for afterwards."""
    text = f'{prompt.text}. To have "{device}" read it, put it there and give an empty answer'
    if values := (yield from _result(operator.ask(replace(prompt, text=text), (), starts_machine=False))):
        gauged, name = values, "operator"
    else:
        try:
            gauged, name = (yield from _result(rig.gauge(prompt.name))), _gauge_name(rig)
        except RigFaultError as error:
            return (
                yield from _by_operator(replace(prompt, text=f"{prompt.text}. {error}"), (), operator, None)
            )
    back = replace(prompt, text=f"{prompt.text}. Put the specimen back, then confirm the value")
    return (yield from _by_operator(back, gauged, operator, name))


def _gauge_name(rig: Rig) -> str:
    return "simulator" if rig.simulated else "instrument"


def _result(coming: Future[Sequence[float]] | None) -> Generator[None, None, Sequence[float]]:
    while coming and not coming.done():
        yield
    return coming.result() if coming else ()
