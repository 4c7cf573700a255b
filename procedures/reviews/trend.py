"""Production control: a control chart of each result over a series of tests, with run rules and Cpk."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from analysis.control_charts import ControlLimits, Rule, Signal, capability, signals
from labstore.errors import InputError
from labstore.exhibits import Cell, Chapter, Chart, Guide, Note, Scale, Series, Style, Table
from labstore.kinds import COUNT, RATIO
from labstore.recording.format import Origin
from labstore.units import Floats, Quantity
from procedures.j661.code import UPPER_LIMITS
from procedures.result_keys import ResultKey
from procedures.reviews.exhibits import (
    chosen_keys,
    closing_chapters,
    require_keys,
    specification_chapter,
    standings,
    tests_tables,
)
from procedures.reviews.notices import left_out_notice, materials_notice, verdict_notices
from procedures.reviews.outcome import Outcome, all_passed
from procedures.reviews.review import Notice, Review, Tone
from procedures.reviews.sameness import unusable
from procedures.specification import Specification
from procedures.uncertainty.classes import MEANS

FEWEST_TESTS, ENOUGH_TESTS = 3, 20
RULES = {
    Rule.BEYOND_LIMIT: "beyond a control limit",
    Rule.TWO_OF_THREE: "two of three in a row beyond 2 σ on one side",
    Rule.FOUR_OF_FIVE: "four of five in a row beyond 1 σ on one side",
    Rule.EIGHT_ON_ONE_SIDE: "eight in a row on one side of the centre",
    Rule.TREND_OF_SIX: "six in a row rising, or falling",
    Rule.JUMP: "a step from the last test beyond the limit of the moving range",
}
METHOD = (
    "Each test is one point of an individuals chart. σ is the mean moving range over 1.128, and the control "
    "limits lie 3 σ from the centre. They describe the process, and are not the limits of a specification.",
    f"A test is a signal if it completes one of these patterns: {'; '.join(RULES.values())}. A stable "
    "process also gives one now and then: look for its cause before acting on it.",
    "Cpk is the distance from the mean of all charted tests to the nearer limit of the specification, over "
    "3 σ of their moving ranges. Ppk takes their sample deviation instead. Both assume a stable, normally "
    "distributed process.",
)


@dataclass(frozen=True)
class _Control:
    """One result's chart."""

    key: ResultKey
    numbers: Sequence[int]  # of the tests that have it
    values: Floats
    baseline: int  # how many of them set the limits
    low: float | None
    high: float | None

    @cached_property
    def limits(self) -> ControlLimits:
        return ControlLimits.of(self.values[: self.baseline])

    @cached_property
    def signals(self) -> list[Signal]:
        return signals(self.values, self.limits)

    @property
    def cpk(self) -> float | None:
        overall = ControlLimits.of(self.values)
        return capability(overall.centre, overall.sigma, self.low, self.high)

    @property
    def ppk(self) -> float | None:
        spread = float(self.values.std(ddof=1)) if np.ptp(self.values) else 0.0
        return capability(float(self.values.mean()), spread, self.low, self.high)

    def document(self) -> dict[str, Any]:
        key, limits = self.key, self.limits
        levels = {"centre": limits.centre, "lower_limit": limits.lower, "upper_limit": limits.upper}
        levels_given = {"min": self.low, "max": self.high}
        return {
            **{name: None if v is None else key.from_si(v) for name, v in (levels | levels_given).items()},
            "sigma": key.difference_from_si(limits.sigma),
            "cpk": self.cpk,
            "ppk": self.ppk,
            "baseline": self.baseline,
            "tests": self.numbers,
            "values": key.from_si(self.values),
            "signals": [{"test": self.numbers[signal.index], "rule": signal.rule} for signal in self.signals],
        }


def trend(
    outcomes: Sequence[Outcome],
    spec: Specification | None = None,
    results: Sequence[str] = (),
    baseline: int | None = None,
) -> Review:
    """The first `baseline` usable tests set the control limits, or all do. `spec` gives Cpk its limits."""
    require_keys(outcomes, results)
    if len(procedures := sorted({outcome.procedure for outcome in outcomes})) > 1:
        raise InputError(
            f"A control chart is of one procedure, and these tests follow {', '.join(procedures)}."
        )
    dated = all(outcome.started for outcome in outcomes)
    if dated:
        outcomes = sorted(outcomes, key=lambda outcome: outcome.started.timestamp() if outcome.started else 0)
    tests = dict(enumerate(outcomes, start=1))
    left_out = unusable(tests)
    usable = {number: outcome for number, outcome in tests.items() if number not in left_out}
    if baseline is not None and not FEWEST_TESTS <= baseline <= len(usable):
        raise InputError(
            f"The baseline must be from {FEWEST_TESTS} to the {len(usable)} tests that can be used."
        )
    keys = [key for key in chosen_keys(outcomes, results) if results or key.path != "second_fade_percent"]
    last = list(usable)[baseline - 1] if baseline else len(outcomes)
    controls = [control for key in keys if (control := _control(key, usable, last, spec))]
    if not controls:
        raise InputError(
            f"A control chart needs a result of at least {FEWEST_TESTS} different tests that are complete "
            f"and kept their schedule. Usable: {len(usable)} of the {len(outcomes)} given."
        )
    order = "The tests are in the order of their dates." if dated else "The tests are in the order given."
    return Review(
        f"Control charts: {outcomes[0].title}",
        outcomes,
        {
            "in_control": not any(control.signals for control in controls),
            "charts": {control.key.path: control.document() for control in controls},
            "left_out": [{"test": number, "reason": reason} for number, reason in left_out.items()],
        },
        remarks=[
            _state(controls),
            *verdict_notices(outcomes),
            *_cautions(controls, keys),
            *left_out_notice(left_out, "the charts"),
            *materials_notice(outcomes),
        ],
        lead=[_summary(controls, order), *_signal_table(controls, tests)],
        chapters=[
            *(Chapter(c.key.label, [_values_chart(c, tests), _ranges_chart(c)]) for c in controls),
            Chapter("Tests", tests_tables(tests, keys, "")),
            *specification_chapter(outcomes),
            *closing_chapters(outcomes),
            Chapter("Method", [Note("", [*METHOD, *standings(outcomes)])]),
        ],
        passed=all_passed(outcomes),
    )


def _control(
    key: ResultKey, tests: Mapping[int, Outcome], last: int, spec: Specification | None
) -> _Control | None:
    known = {n: value for n, outcome in tests.items() if (value := outcome.figures.get(key.path)) is not None}
    baseline = sum(number <= last for number in known)
    if baseline < FEWEST_TESTS:
        return None
    # A limit on each application is none on their mean.
    single = not any(key.path in outcome.of_rows for outcome in tests.values())
    bands = list(_bands(key, spec)) if spec and single else []
    lows, highs = ([band[side] for band in bands] for side in (0, 1))
    low = max((end for end in lows if end is not None), default=None)
    high = min((end for end in highs if end is not None), default=None)
    return _Control(key, list(known), np.array(list(known.values())), baseline, low, high)


def _bands(key: ResultKey, spec: Specification) -> Iterator[tuple[float | None, float | None]]:
    yield from ((limit.low, limit.high) for limit in spec.limits if limit.key == key)
    if key.path in MEANS and spec.codes:
        ends = [None, *list(UPPER_LIMITS.values())[:-1], None]
        classes = [list(UPPER_LIMITS).index(code[list(MEANS).index(key.path)]) for code in spec.codes]
        yield ends[min(classes)], ends[max(classes) + 1]


def _state(controls: Sequence[_Control]) -> Notice:
    if restless := [control.key.label for control in controls if control.signals]:
        return Notice("SIGNALS", f"The run rules point to a change in: {', '.join(restless)}.", Tone.BAD)
    return Notice("IN CONTROL", "No run rule points to a change.", Tone.GOOD)


def _cautions(controls: Sequence[_Control], keys: Sequence[ResultKey]) -> Iterator[Notice]:
    if (fewest := min(control.baseline for control in controls)) < ENOUGH_TESTS:
        sentence = f"Limits and indices that rest on {fewest} tests are rough. Take {ENOUGH_TESTS} or more."
        yield Notice("FEW TESTS", sentence, Tone.CAUTION)
    if flat := [control.key.label for control in controls if not control.limits.sigma]:
        sentence = f"The baseline shows no scatter, so any change is a signal: {', '.join(flat)}."
        yield Notice("NO SCATTER", sentence, Tone.CAUTION)
    if absent := [key.label for key in keys if all(control.key != key for control in controls)]:
        yield Notice("NO CHART", f"Too few tests give: {', '.join(absent)}.", Tone.CAUTION)


def _summary(controls: Sequence[_Control], order: str) -> Table:
    rows: list[list[Cell]] = []
    for control in controls:
        limits, scale = control.limits, control.key.scale(more_decimals=1)
        levels = [
            Quantity(v, control.key.kind, scale.decimals) for v in (limits.centre, limits.lower, limits.upper)
        ]
        flagged = len({signal.index for signal in control.signals})
        rows.append([control.key.label, len(control.values), *levels, flagged, control.cpk, control.ppk])
    columns = [
        Scale("Result"),
        Scale("Tests", COUNT),
        *(Scale(label, RATIO) for label in ("Centre", "Lower limit", "Upper limit")),
        Scale("Signals", COUNT),
        *(Scale(label, RATIO, 2) for label in ("Cpk", "Ppk")),
    ]
    caption = order
    if any(control.cpk is not None and control.signals for control in controls):
        caption += " Where there are signals the process is not stable, and its Cpk foretells nothing."
    if any(control.low is None and control.high is None for control in controls):
        caption += " Cpk and Ppk need a specification with a limit on the result."
    return Table("Control limits and capability", columns, rows, caption)


def _signal_table(controls: Sequence[_Control], tests: Mapping[int, Outcome]) -> list[Table]:
    rows: list[list[Cell]] = []
    for control in controls:
        patterns: dict[int, list[str]] = {}
        for signal in control.signals:
            patterns.setdefault(signal.index, []).append(RULES[signal.rule])
        for index, found in patterns.items():
            number, value = control.numbers[index], Quantity(float(control.values[index]), control.key.kind)
            rows.append([control.key.label, str(number), tests[number].name, value, "; ".join(found)])
    columns = [Scale("Result"), Scale("No."), Scale("Test"), Scale("Value", RATIO), Scale("Pattern")]
    return [Table("Signals", columns, rows)] if rows else []


def _across(control: _Control) -> Scale:
    return Scale("Test no.", COUNT, span=(0, control.numbers[-1] + 1))


def _marked(label: str, x: Sequence[int], y: Floats, places: Sequence[int], style: Style) -> list[Series]:
    return [Series(label, [x[n] for n in places], y[list(places)], style, 1)] if places else []


def _values_chart(control: _Control, tests: Mapping[int, Outcome]) -> Chart:
    limits, numbers, ends = control.limits, control.numbers, [0, control.numbers[-1] + 1]
    simulated = [n for n, number in enumerate(numbers) if tests[number].origin is Origin.SIMULATED]
    mixed = len(simulated) < len(numbers)
    flagged = sorted({signal.index for signal in control.signals if signal.rule is not Rule.JUMP})
    given = [end for end in (control.low, control.high) if end is not None]
    series = [
        Series("Control limits", ends, [limits.lower] * 2, Style.BAND, 5, upper=[limits.upper] * 2),
        Series("Centre", ends, [limits.centre] * 2, Style.LINE, 6),
        *(
            Series("" if n else "Specification", ends, [end] * 2, Style.DASHED, 7)
            for n, end in enumerate(given)
        ),
        Series("", numbers, control.values, Style.LINE_AND_POINTS, 0),
        *_marked("Signal", numbers, control.values, flagged, Style.RINGS),
        *_marked("SIMULATED", numbers, control.values, simulated if mixed else [], Style.SQUARES),
    ]
    later = control.baseline < len(numbers)
    guides = [Guide("end of the baseline", x=numbers[control.baseline - 1] + 0.5)] if later else []
    return Chart(
        f"{control.key.label} of each test", _across(control), control.key.scale(), series, guides=guides
    )


def _ranges_chart(control: _Control) -> Chart:
    limits, numbers, ends = control.limits, control.numbers[1:], [0, control.numbers[-1] + 1]
    ranges = np.abs(np.diff(control.values))
    jumps = [signal.index - 1 for signal in control.signals if signal.rule is Rule.JUMP]
    series = [
        Series("Control limits", ends, [0.0, 0.0], Style.BAND, 5, upper=[limits.upper_range] * 2),
        Series("Mean", ends, [limits.mean_range] * 2, Style.LINE, 6),
        Series("", numbers, ranges, Style.LINE_AND_POINTS, 0),
        *_marked("Signal", numbers, ranges, jumps, Style.RINGS),
    ]
    return Chart(
        f"{control.key.label}: moving range",
        _across(control),
        control.key.difference_scale("Step from the last test"),
        series,
    )
