"""J661's plot sheet and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from labstore.exhibits import Cell, Chapter, Chart, Exhibit, Guide, Note, Scale, Series, Style, Table
from labstore.kinds import COUNT, PERCENT, RATIO, TEMPERATURE, TIME
from labstore.units import Quantity
from procedures.j661.code import HOT_POINTS, NORMAL_POINTS, UPPER_LIMITS
from procedures.j661.figures import Loss, fade_and_recovery
from procedures.j661.readings import Basis, Reading, Readings, is_listed
from procedures.j661.schedule import CYCLING, FADE_BEFORE, POINTS, celsius
from procedures.steps.groups import section_title
from procedures.studies.common import known_quantity

_DRUM = Scale("Drum temperature", TEMPERATURE, span=(celsius(180), celsius(660)))
_DRUM_AND_LABELS = replace(_DRUM, span=(celsius(180), celsius(700)))


def _mu_axis(readings: Readings) -> Scale:
    """One scale for every chart, so that they can be compared by eye."""
    return Scale("µ", RATIO, span=(0.0, max([0.6, *(reading.mu for reading in readings.all)])))


def _plotted_at(reading: Reading) -> float:
    if reading.basis is Basis.TEN_MINUTES and reading.temperature is not None:
        return reading.temperature
    return celsius(reading.point or 0)


def _series(label: str, readings: Sequence[Reading], style: Style, colour: int) -> Series:
    return Series(label, [_plotted_at(r) for r in readings], [r.mu for r in readings], style, colour)


def _fade_chart(readings: Readings, recovery: str) -> Chart:
    fade = FADE_BEFORE[recovery]
    series = [Series("Fade", *readings.curves[fade], colour=1)] if fade in readings.curves else []
    series += [
        _series(
            "" if series else "Fade", readings.of(fade), Style.POINTS if series else Style.LINE_AND_POINTS, 1
        ),
        _series("Recovery", readings.of(recovery), Style.LINE_AND_POINTS, 0),
    ]
    for label, points, style in (
        ("In normal µ", NORMAL_POINTS, Style.SQUARES),
        ("In hot µ", HOT_POINTS, Style.RINGS),
    ):
        used = [r for point in points if point[0] in (fade, recovery) and (r := readings.at(*point))]
        series += [_series(label, used, style, 7)] if used else []
    return Chart(f"{section_title(fade)} and recovery", _DRUM, _mu_axis(readings), series, half_width=True)


def _fade_charts(readings: Readings) -> list[Chart]:
    return [
        _fade_chart(readings, name)
        for name, fade in FADE_BEFORE.items()
        if readings.of(fade) or readings.of(name)
    ]


def overview(readings: Readings) -> Chart | None:
    """The last fade that was run, against the class limits."""
    if not (charts := _fade_charts(readings)):
        return None
    limits = [Guide(f"{name} ≤ {limit}", y=limit) for name, limit in UPPER_LIMITS.items() if name != "H"]
    return replace(charts[-1], x=_DRUM_AND_LABELS, guides=limits, half_width=False)


def _cycling_chart(readings: Readings, section: str) -> Chart:
    found = readings.of(section)
    typed = bool(found) and found[0].time is None
    curve = Series("", [r.application or 0 for r in found], [r.mu for r in found], Style.LINE_AND_POINTS, 2)
    x = Scale("Line of the sheet" if typed else "Application", COUNT, span=(0, 1))
    return Chart(section_title(section), x, _mu_axis(readings), [curve], half_width=section != "wear")


def plot_sheet(readings: Readings) -> list[Chapter]:
    charts = _fade_charts(readings)
    charts += [_cycling_chart(readings, s) for s in ("baseline", "final_baseline", "wear") if readings.of(s)]
    return [Chapter("Plot sheet", charts, own_page=True)] if charts else []


def _cell(reading: Reading | None) -> Cell:
    if reading is None:
        return None
    point = reading.section, reading.point
    use = " N" if point in NORMAL_POINTS else " H" if point in HOT_POINTS else ""
    return Quantity(reading.mu, RATIO), "*" if reading.basis is Basis.TEN_MINUTES else "", use


def _temperature_table(readings: Readings) -> Table:
    rows: list[list[Cell]] = [
        [
            f"{point} °F ({celsius(point):.0f} °C)",
            *(_cell(readings.at(section, point)) if point in POINTS[section] else "" for section in POINTS),
        ]
        for point in POINTS["second_fade"]
    ]
    fades: list[Cell] = ["Fade"]
    recoveries: list[Cell] = ["Recovery"]
    times: list[Cell] = ["Time taken"]
    for recovery, fade in FADE_BEFORE.items():
        shares, taken = fade_and_recovery(readings, recovery), readings.fade_times.get(fade)
        fades += [known_quantity(shares.fade, PERCENT), ""]
        recoveries += ["", known_quantity(shares.recovery, PERCENT)]
        times += [None if taken is None else Quantity(taken, TIME, 0), ""]
    rows += [fades, recoveries, times] if readings.fade_times else [fades, recoveries]
    caption = "N: counts in normal µ. H: counts in hot µ."
    if any(reading.basis is Basis.TEN_MINUTES for reading in readings.all):
        caption += " *: the drum did not get this hot, so the fade's value at its time limit stands."
    caption += (
        " Fade is the drop to the fade's lowest reading, and recovery is the recovery's µ at 200 °F. Both "
        "are shares of the fade's µ at 200 °F."
    )
    columns = [Scale("Drum temperature"), *(Scale(section_title(section)) for section in POINTS)]
    return Table("Friction at each temperature", columns, rows, caption)


def _cycling_table(readings: Readings) -> list[Table]:
    typed = any(reading.time is None for reading in readings.all)
    listed = [[r for r in readings.of(s) if typed or is_listed(r, len(readings.of(s)))] for s in CYCLING]
    rows: list[list[Cell]] = [[] for _ in range(max(map(len, listed)))]
    columns = []
    for section, found in zip(CYCLING, listed, strict=True):
        if not found:
            continue
        columns += [Scale(f"{section_title(section)} {'line' if typed else 'no.'}", COUNT), Scale("µ", RATIO)]
        for place, row in enumerate(rows):
            row.extend([found[place].application, found[place].mu] if place < len(found) else ["", ""])
    return [Table("Friction at the end of an application", columns, rows)] if rows else []


def _wear(losses: Mapping[str, Loss]) -> Exhibit:
    measurements = [value for loss in losses.values() for value in (loss.before, loss.after)]
    if all(value is None for value in measurements):
        return Note("", ["No thickness, mass or indicator reading was given."])
    rows: list[list[Cell]] = [
        [
            loss.label,
            *(known_quantity(value, loss.kind) for value in (loss.before, loss.after, loss.amount)),
            loss.share if name in ("thickness", "mass") else "",
        ]
        for name, loss in losses.items()
    ]
    remarks = {
        "A dash is a measurement that was not taken.": None in measurements,
        "A negative loss is swelling or pick-up.": any((loss.amount or 0) < 0 for loss in losses.values()),
    }
    columns = [*map(Scale, ("Measurement", "Before", "After", "Loss")), Scale("Loss", PERCENT)]
    return Table("", columns, rows, " ".join(remark for remark, applies in remarks.items() if applies))


def tables(readings: Readings, losses: Mapping[str, Loss]) -> list[Chapter]:
    return [
        Chapter("Readings", [_temperature_table(readings), *_cycling_table(readings)]),
        Chapter("Wear", [_wear(losses)]),
    ]
