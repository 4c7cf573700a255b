"""Steps that hold other steps."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from labstore.errors import InputError
from labstore.exhibits import Phrase
from procedures.steps.base import Context, Cycles, Step, Timing, freeze


def checked_steps(steps: Iterable[object]) -> tuple[Step, ...]:
    checked = []
    for step in steps:
        if not isinstance(step, Step):
            raise InputError(f"{step!r} is not a step. To give a list of steps, put * before it.")
        checked.append(step)
    return tuple(checked)


def total_timing(steps: Iterable[Step]) -> Timing:
    timings = [step.timing() for step in steps]
    return Timing(sum(timing.expected for timing in timings), sum(timing.longest for timing in timings))


@dataclass(frozen=True, init=False)
class Group(Step):
    steps: tuple[Step, ...]
    times: int
    name: str

    def leaves(self, section: str = "") -> Iterator[tuple[str, Step]]:
        for _ in range(self.times):
            for step in self.steps:
                yield from step.leaves(self.name or section)

    def run(self, context: Context) -> Cycles:
        for _, step in self.leaves():
            yield from step.run(context)

    def timing(self) -> Timing:
        once = total_timing(self.steps)
        return Timing(self.times * once.expected, self.times * once.longest)


class Section(Group):
    """A named part of a test. Samples, readings and deviations are filed under its name."""

    def __init__(self, name: str, *steps: Step) -> None:
        if not isinstance(name, str) or not name:
            raise InputError('A section starts with its name, as in Section("burnish", ...).')
        freeze(self, name=name, steps=checked_steps(steps), times=1)

    def describe(self) -> Phrase:
        return section_title(self.name)


class Repeat(Group):
    def __init__(self, times: int, *steps: Step) -> None:
        if not isinstance(times, int) or times < 1:
            raise InputError(f"Repeat takes a whole number of 1 or more first, not {times!r}.")
        freeze(self, name="", steps=checked_steps(steps), times=times)

    def describe(self) -> Phrase:
        return f"{self.times} times"


def section_title(name: str) -> str:
    """
    >>> section_title("first_fade")
    'First fade'
    """
    return name[:1].upper() + name[1:].replace("_", " ")
