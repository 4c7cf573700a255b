"""Whether the lab has checked a procedure, as it now stands, against its licensed copy of the standard."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from labstore.catalogue.checks import list_checks, store_check
from labstore.catalogue.filing import required
from labstore.catalogue.tables import ProcedureCheck
from labstore.errors import InputError
from labstore.exhibits import Phrase
from labstore.units import Quantity
from procedures.calibration.in_force import today
from procedures.evaluation import Evaluation
from procedures.parameters import Standing
from procedures.procedure import Plan
from procedures.registry import built_in


def fingerprint(plan: Plan[Any]) -> str:
    """A hash of the schedule and of every figure in it that is not the lab's to set."""
    texts = plan.parameters.texts
    fixed = [name for name, p in plan.parameters.declared().items() if p.standing is not Standing.LAB]
    bare = plan.procedure.plan({name: texts[name] for name in fixed})
    steps = [[row.section, row.depth, _exact(row.text)] for row in bare.outline()]
    figures = {name: _exact(bare.parameters.values[name]) for name in fixed}
    return hashlib.sha256(json.dumps([steps, figures], sort_keys=True).encode()).hexdigest()


def _exact(value: Phrase | int) -> str:
    """Finer than any display, so that a small change counts and another spelling of a unit does not."""
    if isinstance(value, tuple):
        return "".join(map(_exact, value))
    return f"{value.value:.7g} {value.kind.unit}" if isinstance(value, Quantity) else str(value)


def record_check(
    procedure: str, edition: str, checked_by: str, settings: Mapping[str, str] | None = None
) -> ProcedureCheck:
    """`settings` are the figures in which the lab's copy differs from the defaults."""
    plan = built_in(procedure).plan(settings)
    check = ProcedureCheck(
        procedure=plan.procedure.name,
        fingerprint=fingerprint(plan),
        settings=dict(settings or {}),
        edition=required(edition, "edition"),
        checked_by=required(checked_by, "name of the checker"),
        checked_on=today(),
    )
    return store_check(check)


def has_lapsed(check: ProcedureCheck) -> bool:
    try:
        return fingerprint(built_in(check.procedure).plan(check.settings)) != check.fingerprint
    except InputError:  # a parameter that it set is gone
        return True


def checked_sentences(evaluations: Sequence[Evaluation]) -> dict[str, str]:
    """For a report, by the hash of each source whose very plan the lab has checked."""
    checks, sentences = list_checks(), {}
    for evaluation in evaluations:
        made = [check for check in checks if check.procedure == evaluation.procedure]
        wanted = fingerprint(evaluation.plan) if made and not evaluation.plan.script else None
        if check := next((check for check in made if check.fingerprint == wanted), None):
            sentences[evaluation.source.sha256] = (
                f"The laboratory checked this procedure against its copy of {check.edition} "
                f"({check.checked_by}, {check.checked_on})."
            )
    return sentences


def as_checked(evaluation: Evaluation, sentence: str | None) -> Evaluation:
    """With the lab's word in place of the procedure's own standing, and the standard's plain name."""
    if sentence is None:
        return evaluation
    procedure = evaluation.plan.procedure
    checked = replace(procedure, title=procedure.title.replace("-style", ""), standing=sentence)
    return replace(evaluation, plan=replace(evaluation.plan, procedure=checked))
