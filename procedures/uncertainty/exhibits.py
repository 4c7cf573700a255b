"""Uncertainty as it is shown: beside each mu on the first page, and as a chapter with the budgets."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from analysis.uncertainty import Budget
from labstore.exhibits import Cell, Chapter, Exhibit, Fact, Note, Phrase, Scale, Table
from labstore.kinds import COUNT, PERCENT, RATIO
from labstore.units import Quantity
from procedures.findings import Findings
from procedures.result_keys import ResultKey
from procedures.uncertainty.classes import MEANS, class_doubt
from procedures.uncertainty.instruments import label_of
from procedures.uncertainty.result import Uncertainty

METHOD = (
    "U is the expanded uncertainty for a coverage of about 95 %, by the GUM (JCGM 100). An instrument's "
    "error is taken to be the same in every reading, so averaging does not reduce it. The inputs are taken "
    "to be independent. The coverage factor is Student's t for the effective degrees of freedom."
)
SCOPE = (
    "U is that of this measurement. It does not cover the differences between specimens or between machines."
)


def plus_minus(value: Quantity, expanded: float) -> Phrase:
    """U has two significant digits and is rounded up. The value is given to the same place, or its own.

    >>> from labstore.exhibits import text_of
    >>> text_of(plus_minus(Quantity(0.41837, RATIO), 0.00421))
    '0.4184 ± 0.0043'
    """
    places = min(1 - math.floor(math.log10(expanded)), 6) if expanded > 0 else 3
    rounded_up = math.ceil(round(expanded * 10**places, 6)) / 10**places
    shown = Quantity(value.value, RATIO, max(places, value.decimals or 0))
    return shown, " ± ", Quantity(rounded_up, RATIO, max(places, 0))


def with_uncertainty(findings: Findings, uncertainty: Uncertainty) -> Findings:
    if not uncertainty.evaluated:
        fact = Fact("Uncertainty", "not evaluated", uncertainty.reason)
        return replace(findings, summary=[*findings.summary, fact])
    expired = [label_of(instrument.name) for instrument in uncertainty.instruments if instrument.expired]
    caveat = f"from an EXPIRED calibration of {', '.join(expired)}" if expired else ""
    classified = bool(findings.results.get("friction_code"))
    headline = stated(findings.headline, uncertainty.budgets, classified=classified)
    summary = stated(findings.summary, uncertainty.budgets, classified=False)
    headline, summary = (
        [_of_a_row(f, findings, uncertainty) for f in facts] for facts in (headline, summary)
    )
    shown = [*headline, *summary] != [*findings.headline, *findings.summary]
    fact = Fact("Uncertainty", "± is U, for about 95 %" if shown else "see its chapter", caveat)
    chapters = [*findings.chapters, _chapter(uncertainty)]
    return replace(findings, headline=headline, summary=[*summary, fact], chapters=chapters)


def _of_a_row(fact: Fact, findings: Findings, uncertainty: Uncertainty) -> Fact:
    """A fact that shows one row's mu, such as a section's, gains that row's ± U."""
    if isinstance(fact.value, Quantity) and fact.value.kind is RATIO and "µ" in fact.label:
        for path, expanded in uncertainty.rows.items():
            same = (ResultKey(path).values_in(findings.results) == fact.value.value) & np.isfinite(expanded)
            if same.any():
                return replace(fact, value=plus_minus(fact.value, float(expanded[same].max())))
    return fact


def stated(facts: Sequence[Fact], budgets: Mapping[str, Budget], *, classified: bool) -> list[Fact]:
    """Each fact that shows a mu with a budget gains its ± U, and its doubt of a J866 class."""
    waiting, shown = dict(budgets), []
    for fact in facts:
        value = fact.value if isinstance(fact.value, Quantity) and fact.value.kind is RATIO else None
        key = next((key for key, budget in waiting.items() if value and budget.value == value.value), None)
        if key is None or value is None:
            shown.append(fact)
            continue
        budget = waiting.pop(key)  # in order, as two results may be equal
        doubt = class_doubt(budget) if classified and key in MEANS else ""
        shown.append(Fact(fact.label, plus_minus(value, budget.expanded), doubt or fact.remark))
    return shown


def budget_table(title: str, budget: Budget) -> Table:
    rows: list[list[Cell]] = [
        [
            _capitalised(label_of(term.name)),
            "B" if math.isinf(term.freedom) else "A",
            abs(term.effect),
            _freedom(term.freedom),
            budget.share(term),
        ]
        for term in budget.terms
    ]
    rows.append(["Combined", "", budget.standard, _freedom(budget.freedom), 1.0 if budget.standard else None])
    columns = [
        Scale("Source"),
        Scale("Type"),
        Scale("Standard uncertainty of µ", RATIO, 5),
        Scale("Degrees of freedom", COUNT),
        Scale("Share of the variance", PERCENT),
    ]
    result = plus_minus(Quantity(budget.value, RATIO), budget.expanded)
    return Table(title, columns, rows, ("µ = ", result, f", with k = {budget.coverage_factor:.2f}."))


def _freedom(freedom: float) -> Cell:
    return "∞" if freedom > 1e4 else freedom


def _capitalised(text: str) -> str:
    return text[:1].upper() + text[1:]


def _chapter(uncertainty: Uncertainty) -> Chapter:
    inputs = Table(
        "Inputs",
        [Scale("Input"), Scale("Expanded uncertainty"), Scale("k", RATIO, 2), Scale("From")],
        [
            [_capitalised(label_of(used.name)), used.stated, used.accuracy.coverage_factor, used.basis]
            for used in uncertainty.instruments
        ],
        "A percentage is a share of the reading.",
    )
    exhibits: list[Exhibit] = [Note("", [f"{METHOD} {uncertainty.scatter}", SCOPE]), inputs]
    exhibits += [budget_table(ResultKey(key).label, budget) for key, budget in uncertainty.budgets.items()]
    return Chapter("Uncertainty", [*exhibits, *_rows_table(uncertainty)])


def _rows_table(uncertainty: Uncertainty) -> list[Table]:
    known = {path: expanded[np.isfinite(expanded)] for path, expanded in uncertainty.rows.items()}
    rows: list[list[Cell]] = [
        [ResultKey(path).label, len(each), *np.quantile(each, [0, 0.5, 1]).tolist()]
        for path, each in known.items()
        if len(each)
    ]
    sizes = (Scale(label, RATIO, 4) for label in ("Least U", "Median U", "Greatest U"))
    columns = [Scale("Result"), Scale("Values", COUNT), *sizes]
    return [Table("Single values", columns, rows)] if rows else []
