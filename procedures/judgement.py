"""Holding a test against a specification, line by line. What is not known never passes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from labstore.errors import InputError, suggestion
from labstore.exhibits import Chapter, Fact, Note, Phrase, Scale, Table, text_of
from labstore.kinds import RATIO, Kind, UnitSystem
from labstore.units import Floats, Quantity, from_si
from procedures.findings import Conformance, Findings
from procedures.result_keys import ResultKey, key_among, numeric_keys
from procedures.specification import DecisionRule, Limit, Specification
from procedures.uncertainty.classes import MEANS, letters_within
from procedures.uncertainty.exhibits import plus_minus
from procedures.uncertainty.result import Uncertainty


def verdict_of(passed: bool) -> str:
    return "pass" if passed else "fail"


@dataclass(frozen=True)
class Line:
    result: str  # its key
    label: str
    required: Phrase
    found: Phrase | None
    passed: bool
    remark: Phrase = ""
    figures: Mapping[str, Any] | None = None  # for JSON, in the key's own unit


@dataclass(frozen=True)
class Judgement:
    specification: Specification
    lines: Sequence[Line]

    @property
    def passed(self) -> bool:
        return all(line.passed for line in self.lines)

    @property
    def verdict(self) -> str:
        return verdict_of(self.passed)

    @property
    def sentence(self) -> str:
        name, rule = self.specification.name, self.specification.rule.replace("_", "-")
        if self.passed:
            return f"The test meets every line of {name}, by {rule} acceptance."
        failed = "; ".join(line.label for line in self.lines if not line.passed)
        return f"The test does not meet {name}, by {rule} acceptance. Failed: {failed}."

    def table(self) -> Table:
        columns = [Scale(label) for label in ("Line", "Required", "Found", "Verdict", "Remark")]
        rows = [
            [line.label, line.required, line.found, verdict_of(line.passed).upper(), line.remark]
            for line in self.lines
        ]
        return Table(self.specification.name, columns, rows, self.specification.rule.statement)

    def document(self) -> dict[str, Any]:
        lines = [
            {
                "result": line.result,
                "label": line.label,
                **(line.figures or {}),
                "verdict": verdict_of(line.passed),
                "remark": text_of(line.remark) or None,
            }
            for line in self.lines
        ]
        return {"name": self.specification.name, "decision_rule": self.specification.rule, "lines": lines}

    def shown_in(self, findings: Findings) -> Findings:
        fact = Fact("Specification", self.verdict.upper(), self.specification.name)
        chapter = Chapter("Specification", [Note("", [self.sentence]), self.table()])
        return replace(findings, headline=[*findings.headline, fact], chapters=[*findings.chapters, chapter])


def judge(
    specification: Specification,
    procedure: str,
    conformance: Conformance,
    results: Mapping[str, Any],
    uncertainty: Uncertainty,
) -> Judgement:
    if specification.procedure not in (None, procedure.lower()):
        raise InputError(
            f"{specification.place}: it is for {specification.procedure} tests, not for {procedure}."
        )
    lines = [_conformance_line(conformance, specification.accept_deviations)]
    if specification.codes:
        lines.append(_code_line(specification, results, uncertainty))
    known = [key.path for key in numeric_keys(results)]
    for number, limit in enumerate(specification.limits, start=1):
        place = f"{specification.place}, limit {number}"
        if conformance is not Conformance.INCOMPLETE and not _may_be_absent(limit.key, results):
            key_among(limit.key.path, known, place)
        lines.append(_limit_line(limit, specification.rule, results, uncertainty, place))
    return Judgement(specification, lines)


def _may_be_absent(key: ResultKey, results: Mapping[str, Any]) -> bool:
    """An empty list, or a study that gave null, does not show which keys it would have had."""
    node: Any = results
    for name in key.path.split(".")[:-1]:
        if not isinstance(node, Mapping) or name not in node:
            return False
        node = node[name]
        if node in (None, [], ()):
            return True
    return False


def _conformance_line(conformance: Conformance, accept_deviations: bool) -> Line:
    passed, remark = {
        Conformance.CONFORMING: (True, ""),
        Conformance.UNCHECKED: (True, "No schedule was audited."),
        Conformance.INCOMPLETE: (False, "An incomplete test never passes."),
        Conformance.DEVIATING: (
            accept_deviations,
            f"The specification {'accepts' if accept_deviations else 'does not accept'} deviations.",
        ),
    }[conformance]
    required = "complete" if accept_deviations else "complete, with no deviation"
    return Line(
        "conformance", "The test", required, conformance.value, passed, remark, {"found": conformance}
    )


def _code_line(specification: Specification, results: Mapping[str, Any], uncertainty: Uncertainty) -> Line:
    if "friction_code" not in results:
        raise InputError(f"{specification.place}: friction_code: only a J661 test has one. Remove the key.")
    code, accepted = results["friction_code"], specification.codes
    passed, remark = code in accepted, "" if code else "The test gave no code."
    guarded = specification.rule is DecisionRule.GUARD_BANDED
    if passed and all(key in uncertainty.budgets for key in MEANS):
        budgets = [uncertainty.budgets[key] for key in MEANS]
        reached = map("".join, product(*(letters_within(b.value, b.expanded) for b in budgets)))
        if others := [other for other in reached if other not in accepted]:
            passed, remark = not guarded, f"Within the uncertainty: {', '.join(others)}."
    elif passed and guarded:
        passed, remark = False, "The uncertainty was not evaluated."
    figures = {"accepted": list(accepted), "found": code}
    return Line("friction_code", "Friction code", " or ".join(accepted), code, passed, remark, figures)


def _limit_line(
    limit: Limit, rule: DecisionRule, results: Mapping[str, Any], uncertainty: Uncertainty, place: str
) -> Line:
    key, rows = limit.key, limit.key.rows_in(results)
    chosen = _chosen(limit, rows, place)
    values = key.values_in(results)
    expanded = np.full(len(values), np.nan)
    if rows is not None:
        expanded = uncertainty.rows.get(key.path, expanded)
    elif key.path in uncertainty.budgets:
        expanded[:] = uncertainty.budgets[key.path].expanded
    values, expanded = values[chosen], expanded[chosen]
    guard = expanded if limit.guard_band is None else np.fmax(expanded, limit.guard_band)
    inside, clear = _within(limit, values, 0.0), _within(limit, values, guard)
    passing = clear if rule is DecisionRule.GUARD_BANDED else inside
    known = values[np.isfinite(values)]
    places = _decimals(limit, known)
    figures = {
        "min": None if limit.low is None else key.from_si(limit.low),
        "max": None if limit.high is None else key.from_si(limit.high),
        "lowest": key.from_si(float(known.min())) if len(known) else None,
        "highest": key.from_si(float(known.max())) if len(known) else None,
        "values": len(values),
        "failed": int((~passing).sum()),
    }
    conditions = ", ".join(f"{name} = {value}" for name, value in limit.where.items())
    return Line(
        key.path,
        limit.label or (f"{key.label} ({conditions})" if conditions else key.label),
        _band(*(None if end is None else Quantity(end, key.kind, places) for end in (limit.low, limit.high))),
        _found(known, expanded, key.kind, places),
        bool(len(values) and passing.all()),
        tuple(_remarks(limit, rule, values, guard, inside, clear)),
        figures,
    )


def _chosen(limit: Limit, rows: Sequence[Mapping[str, Any]] | None, place: str) -> NDArray[np.bool_] | slice:
    if not limit.where or rows == []:
        return slice(None)
    if rows is None:
        raise InputError(
            f"{place}: where chooses among rows, and {limit.key.path} is a single value. Remove it."
        )
    for name in limit.where:
        if name not in rows[0]:
            raise InputError(f'{place}: where: the rows have no "{name}". {suggestion(name, rows[0])}')
    return np.array([all(row.get(name) == value for name, value in limit.where.items()) for row in rows])


def _within(limit: Limit, values: Floats, guard: Floats | float) -> NDArray[np.bool_]:
    """False for NaN. A value that differs from a limit only by binary fractions lies on it."""
    within = np.isfinite(values + guard)
    for side, end in ((1, limit.low), (-1, limit.high)):
        if end is not None:
            within &= side * (values - end) - guard >= -1e-11 * np.maximum(abs(end), np.abs(values))
    return within


def _decimals(limit: Limit, values: Floats) -> int | None:
    """As many as it takes for the printed figures to agree with the verdict, in either system of units."""
    ends = [end for end in (limit.low, limit.high) if end is not None]
    extremes = [float(values.min()), float(values.max())] if len(values) else []
    apart = [(v, end) for v, end in product(extremes, ends) if abs(v - end) > 1e-11 * max(abs(v), abs(end))]
    kind = limit.key.kind
    usual = kind.si.decimals or 0
    shown = [from_si(end, kind.si.unit, kind) for end in ends]
    # A limit is printed as it was typed, unless it was typed in another unit and does not come out even.
    typed = next(
        (n for n in range(usual, usual + 4) if all(abs(round(x, n) - x) < 1e-9 for x in shown)), usual
    )
    for places in (typed if kind.si.decimals is not None and typed > usual else None, *range(typed + 1, 20)):
        if all(
            Quantity(value, kind, places).text(system) != Quantity(end, kind, places).text(system)
            for (value, end), system in product(apart, UnitSystem)
        ):
            break
    return places


def _band(low: Quantity | None, high: Quantity | None) -> Phrase:
    if low and high:
        return low, " to ", high
    return ("at least ", low) if low else ("at most ", high or "")


def _found(known: Floats, expanded: Floats, kind: Kind, places: int | None) -> Phrase | None:
    if not len(known):
        return None
    lowest, highest = Quantity(float(known.min()), kind, places), Quantity(float(known.max()), kind, places)
    if len(expanded) == 1 and np.isfinite(expanded[0]):
        return plus_minus(lowest, float(expanded[0]))
    return lowest if lowest == highest else (lowest, " to ", highest)


def _remarks(
    limit: Limit,
    rule: DecisionRule,
    values: Floats,
    guard: Floats,
    inside: NDArray[np.bool_],
    clear: NDArray[np.bool_],
) -> Iterator[Phrase]:
    def counted(flags: NDArray[np.bool_], what: Phrase) -> Iterator[Phrase]:
        if flags.any():
            yield (f"{flags.sum()} of {len(values)}: " if len(values) > 1 else "", what)

    known, guarded = np.isfinite(values), np.isfinite(guard)
    close = inside & guarded & ~clear
    kind = limit.key.difference_scale("").kind or RATIO
    width = Quantity(float(guard[close].max(initial=0.0)), kind, 4 if kind is RATIO else None)
    remarks = [
        *([] if len(values) else ["There is no such row."]),
        *counted(~known, "Not known."),
        *counted(known & ~inside, "Outside the limits."),
    ]
    if rule is DecisionRule.GUARD_BANDED:
        remarks += counted(close, ("In the guard band of ", width, "."))
        remarks += counted(inside & ~guarded, "No uncertainty is known, and the line gives no guard_band.")
    else:
        remarks += counted(close, ("A limit is within the uncertainty of ", width, "."))
    for number, remark in enumerate(remarks):
        yield (" ", remark) if number else remark
