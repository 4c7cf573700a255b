"""The report of a series of tests on control charts."""

from collections.abc import Mapping, Sequence
from typing import Any

from procedures.evaluation import Evaluation
from procedures.reviews.trend import trend
from ui.reports.frame import Content
from ui.reports.review import content_of, outcomes_for, specification_in


def compose(evaluations: Sequence[Evaluation], inputs: Mapping[str, Any]) -> Content:
    spec = specification_in(inputs)
    review = trend(outcomes_for(evaluations, spec), spec, inputs.get("results", ()), inputs.get("baseline"))
    return content_of(review, evaluations)
