"""Choosing the budget that fits an evaluation."""

from dataclasses import replace
from typing import Any

from labstore.roles import Role
from labstore.source import Source
from procedures.findings import Findings
from procedures.procedure import Plan
from procedures.result_keys import numeric_keys
from procedures.uncertainty.instruments import Instruments, NotEvaluatedError
from procedures.uncertainty.result import Uncertainty, is_mu
from procedures.uncertainty.sliding import sliding_uncertainty


def assess(source: Source, plan: Plan[Any], findings: Findings) -> Uncertainty:
    instruments = Instruments(source)
    try:
        if not instruments:
            raise NotEvaluatedError("there is no calibration data")
        found = _budgets(source, plan, findings, instruments)
        if not found.evaluated:
            raise NotEvaluatedError("the test gave no µ")
    except NotEvaluatedError as error:
        return Uncertainty(reason=str(error))
    return replace(found, instruments=list(instruments.used.values()))


def _budgets(source: Source, plan: Plan[Any], findings: Findings, instruments: Instruments) -> Uncertainty:
    """A procedure's own budget is imported only when it is needed, as the procedure itself is."""
    results, signals = findings.results, findings.data.signals
    if not any(is_mu(key.path) and key.is_known_in(results) for key in numeric_keys(results)):
        return Uncertainty()
    if "hot_mu" in results and "readings" in results:
        from procedures.uncertainty.j661 import j661_uncertainty

        return j661_uncertainty(source, findings, instruments, plan.parameters.test_load.value)
    if "steady_mu" in results and (Role.FRICTION_FORCE in signals or Role.MU in signals):
        return sliding_uncertainty(source, findings, instruments)
    from procedures.uncertainty.braking import braking_uncertainty

    return braking_uncertainty(source, findings, instruments)
