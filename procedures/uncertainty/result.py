"""The uncertainty of an evaluation's results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from analysis.uncertainty import Budget
from labstore.units import Floats
from procedures.uncertainty.instruments import Instrument


@dataclass(frozen=True)
class Uncertainty:
    budgets: Mapping[str, Budget] = field(default_factory=dict)  # by the result's key
    rows: Mapping[str, Floats] = field(default_factory=dict)  # U of each row, by a key such as stops.mean_mu
    instruments: Sequence[Instrument] = ()
    scatter: str = ""  # how it was estimated
    reason: str = ""  # why there is no budget

    @property
    def evaluated(self) -> bool:
        return bool(self.budgets or self.rows)

    def document(self) -> dict[str, Any]:
        return {
            "evaluated": self.evaluated,
            "reason": self.reason or None,
            "budgets": {key: budget_document(budget) for key, budget in self.budgets.items()},
            "rows": dict(self.rows),
            "expired": [instrument.name for instrument in self.instruments if instrument.expired],
        }


def budget_document(budget: Budget) -> dict[str, Any]:
    return {
        "value": budget.value,
        "expanded": budget.expanded,
        "coverage_factor": budget.coverage_factor,
        "standard": budget.standard,
        "terms": {term.name: abs(term.effect) for term in budget.terms},
    }


def is_mu(key: str) -> bool:
    """
    >>> is_mu("hot_mu"), is_mu("stops.mean_mu"), is_mu("readings.mu"), is_mu("sd_mu")
    (True, True, True, False)
    """
    name = key.rpartition(".")[2]
    return name == "mu" or (name.endswith("_mu") and not name.startswith(("sd_", "delta_", "registered_")))
