"""A whole log against a schedule of steady applications: what is missing, extra, out of order or off."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise

from labstore.exhibits import Phrase
from labstore.kinds import COUNT, TEMPERATURE, TEMPERATURE_DIFFERENCE, TIME
from labstore.signals import Signals
from labstore.source import Mark
from labstore.units import Quantity
from procedures.audit.alignment import align, sections_from_signals
from procedures.audit.applications import Application, Log, find_applications, with_sections
from procedures.audit.checks import Miss, misses_of, ran_its_course, rest_miss
from procedures.audit.warming import warming_before
from procedures.expected import Expected
from procedures.findings import Deviation
from procedures.steps.groups import section_title


@dataclass(frozen=True)
class Audit:
    log: Log
    deviations: Sequence[Deviation]
    warnings: Sequence[Phrase]


def audit(
    signals: Signals,
    marks: Sequence[Mark],
    schedule: Sequence[Expected],
    *,
    preparation: Collection[str] = (),
    warmed: str | None = None,
) -> Audit:
    """`preparation` names the sections whose absence makes a test deviating rather than incomplete.

    `warmed` names a section whose starting temperature may be reached under load.
    """
    log = find_applications(signals, marks, schedule)
    warnings: list[Phrase] = []
    if all(wanted.speed for wanted in schedule) and (
        at_rest := list(filter(log.is_at_rest, log.applications))
    ):
        log = replace(log, applications=[a for a in log.applications if a not in at_rest])
        warnings.append(
            ("Load was applied with the machine at rest, as for measuring wear: ", _how_long(at_rest))
        )
    names = list(dict.fromkeys(wanted.section for wanted in schedule))
    if log.applications and names != [""] and (unlabelled := _lacks_labels(log, names)):
        found = with_sections(log, sections_from_signals(log, schedule))
        if not any(application.section for application in log.applications) or _agrees(log, found):
            log = found
            warnings.append(f"{unlabelled} Sections were found from the load, speed and temperature.")
    if warmed and (warming := warming_before(log, schedule, warmed)):
        log = replace(log, applications=[a for a in log.applications if a not in warming])
        title = section_title(warmed).lower()
        warnings.append((f"Before the {title} section, load was applied to warm up: ", _how_long(warming)))
    deviations = [*_strays(log, names), *_out_of_order(log, names)]
    last = log.applications[-1].section if log.applications else None
    peak = None
    reached = max((place for place, name in enumerate(names) if log.of(name)), default=-1)
    never_begun = []
    for place, name in enumerate(names):
        due = [wanted for wanted in schedule if wanted.section == name]
        if peak is not None:
            due = [wanted for wanted in due if _is_due(log, wanted, peak)]
        found_here = log.of(name)
        if found_here and any(wanted.is_drag for wanted in due):
            peak = max(map(log.peak_temperature, found_here))
        if found_here:
            deviations += _section(log, name, due, is_last=name == last)
        elif due and place > reached:
            never_begun.append(name)
        elif due:
            deviations.append(_missing([name], unfinished=name not in preparation))
    if never_begun:
        deviations.append(_missing(never_begun, unfinished=True))
    return Audit(log, deviations, warnings)


def _missing(names: Sequence[str], *, unfinished: bool) -> Deviation:
    subject = section_title(names[0]) or "The test"
    message = f"{subject} is missing: no load was applied in it{' or after it' if names[1:] else ''}."
    return Deviation("count", message, names[0], unfinished=unfinished)


def _lacks_labels(log: Log, names: Sequence[str]) -> str | None:
    labelled = {application.section for application in log.applications}
    if labelled == {""}:
        return "The log has no section labels that are known."
    return (
        "Some of the log's section labels are not known."
        if "" in labelled and set(names) - labelled
        else None
    )


def _agrees(labelled: Log, found: Log) -> bool:
    pairs = zip(labelled.applications, found.applications, strict=True)
    return all(own.section in ("", inferred.section) for own, inferred in pairs)


def _is_due(log: Log, wanted: Expected, peak: float) -> bool:
    """An application at a temperature that the drag barely reached may be there or not."""
    at, slack = wanted.at_temperature, wanted.tolerances
    if at is None or not peak < at + slack.temperature:
        return True
    return any(abs(log.start_temperature(a) - at) <= slack.start_temperature for a in log.of(wanted.section))


def _strays(log: Log, names: Sequence[str]) -> Iterator[Deviation]:
    if "" not in names and (strays := log.of("")):
        message = ("Load was applied outside the schedule: ", _how_long(strays))
        yield Deviation("count", message, time=strays[0].pulse.start, measured=_time_under_load(strays))


def _time_under_load(applications: Sequence[Application]) -> Quantity:
    return Quantity(sum(application.pulse.duration for application in applications), TIME)


def _how_long(applications: Sequence[Application]) -> Phrase:
    total = _time_under_load(applications)
    if len(applications) == 1:
        return "once, for ", total, "."
    return f"{len(applications)} times, for ", total, " in all."


def _out_of_order(log: Log, names: Sequence[str]) -> Iterator[Deviation]:
    for before, after in pairwise(a for a in log.applications if a.section in names):
        if names.index(after.section) < names.index(before.section):
            message = f"{section_title(after.section)} came after {section_title(before.section).lower()}."
            yield Deviation("order", message, after.section, after.pulse.start)


def _section(log: Log, name: str, due: Sequence[Expected], *, is_last: bool) -> Iterator[Deviation]:
    found = log.of(name)
    if len(due) == 1 and due[0].is_drag:
        yield from _drag(log, name, due[0], is_last=is_last)
        return
    places = list(range(len(found))) if len(found) == len(due) else align(log, found, due) if due else []
    numbered = enumerate(zip(found, places, strict=False), start=1)
    pairs = {number: (a, due[place]) for number, (a, place) in numbered if place is not None}
    if len(found) != len(due):
        counts = Quantity(len(due), COUNT), Quantity(len(found), COUNT)
        were = "was 1 application" if len(found) == 1 else f"were {len(found)} applications"
        message = (f"There {were}, where the schedule has {len(due)}.", *_left_out(due, places))
        cut_short = is_last and len(found) < len(due)
        yield Deviation("count", message, name, found[-1].pulse.end, *counts, unfinished=cut_short)
    misses = []
    for number, (application, wanted) in pairs.items():
        cut_off = _ends_the_log(log, application) and not ran_its_course(log, application, wanted)
        misses += [(number, miss) for miss in misses_of(log, application, wanted, cut_off=cut_off)]
        if cut_off and len(found) >= len(due):
            yield _cut_off(name, application)
    for (number, (before, wanted)), (_, (_, following)) in pairwise(pairs.items()):
        if following.rest is not None:  # up to the next in the log, which may be an extra one
            misses += [(number, miss) for miss in rest_miss(log, before, found[number], wanted)]
    yield from grouped(name, misses, numbered=len(due) > 1)


def _left_out(due: Sequence[Expected], places: Collection[int | None]) -> Iterator[Phrase]:
    absent = [wanted.at_temperature for place, wanted in enumerate(due) if place not in places]
    points = [Quantity(at, TEMPERATURE) for at in absent if at is not None]
    for number, point in enumerate(points, start=1):
        yield " None was at " if number == 1 else " or ", point, "." if number == len(points) else ""


def _drag(log: Log, name: str, wanted: Expected, *, is_last: bool) -> Iterator[Deviation]:
    """A drag that was let off and taken up again is one drag with an interruption."""
    parts = log.of(name)
    for before, after in pairwise(parts):
        gap = Quantity(after.pulse.start - before.pulse.end, TIME)
        message = ("The drag was interrupted, or its samples are missing, for ", gap, ".")
        yield Deviation("interruption", message, name, before.pulse.end, measured=gap)
    whole = joined(parts)
    cut_off = is_last and _ends_the_log(log, whole) and not ran_its_course(log, whole, wanted)
    if cut_off:
        yield _cut_off(name, whole)
    of_whole = misses_of(log, whole, wanted, cut_off=cut_off)
    misses = [(1, miss) for miss in of_whole if miss.topic != wanted.role.label]
    for part in parts:
        of_part = misses_of(log, part, wanted, cut_off=True)
        misses += [(1, miss) for miss in of_part if miss.topic == wanted.role.label]
    yield from grouped(name, misses, numbered=False)


def joined(parts: Sequence[Application]) -> Application:
    first, last = parts[0], parts[-1]
    pulse = replace(first.pulse, rows=slice(first.pulse.rows.start, last.pulse.rows.stop), end=last.pulse.end)
    return Application(pulse, slice(first.steady.start, last.steady.stop), first.section)


def _ends_the_log(log: Log, application: Application) -> bool:
    return bool(application.pulse.rows.stop >= len(log.signals))


def _cut_off(name: str, application: Application) -> Deviation:
    return Deviation("end", "The log ends under load.", name, application.pulse.end, unfinished=True)


def grouped(section: str, misses: Sequence[tuple[int, Miss]], *, numbered: bool) -> Iterator[Deviation]:
    """One deviation for each run of consecutive applications that missed in the same way."""
    alike = defaultdict(list)
    for number, miss in misses:
        alike[miss.topic, miss.size > 0].append((number, miss))
    deviations = []
    for listed in alike.values():
        for _, consecutive in groupby(enumerate(listed), key=lambda item: item[1][0] - item[0]):
            numbers, run = zip(*(item for _, item in consecutive), strict=True)
            deviations.append(_deviation(section, run, numbers if numbered else ()))
    yield from sorted(deviations, key=lambda deviation: deviation.time or 0.0)


def _deviation(section: str, run: Sequence[Miss], numbers: Sequence[int]) -> Deviation:
    worst = max(run, key=lambda miss: abs(miss.size))
    where = ""
    if numbers:
        one, many = f"Application {numbers[0]}: ", f"Applications {numbers[0]} to {numbers[-1]}, at worst: "
        where = many if len(numbers) > 1 else one
    size: Phrase
    if worst.limit.kind is TEMPERATURE:
        size = Quantity(abs(worst.size), TEMPERATURE_DIFFERENCE)
    elif worst.limit.kind is TIME:
        size = Quantity(abs(worst.size), TIME)
    else:
        size = f"{abs(worst.size) / worst.limit.value * 100:.1f} %"
    message = (
        (where, f"{'the' if where else 'The'} {worst.topic} was ", worst.measured),
        (f", where the schedule has {worst.relation}", worst.limit),
        (" (", size, " over)." if worst.size > 0 else " under)."),
    )
    return Deviation(worst.topic, message, section, run[0].time, worst.limit, worst.measured)
