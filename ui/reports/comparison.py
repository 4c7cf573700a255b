"""The report that compares runs, lots or materials."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from procedures.evaluation import Evaluation
from procedures.reviews.comparison import Grouping, compare
from ui.reports.frame import Content
from ui.reports.review import content_of, outcomes_for, specification_in


def compose(evaluations: Sequence[Evaluation], inputs: Mapping[str, Any]) -> Content:
    outcomes = outcomes_for(evaluations, specification_in(inputs))
    if folders := inputs.get("folders"):  # as they were named then: the files may have moved since
        outcomes = [replace(outcome, folder=name) for outcome, name in zip(outcomes, folders, strict=True)]
    review = compare(outcomes, Grouping(inputs.get("by", Grouping.RUN)), inputs.get("results", ()))
    return content_of(review, evaluations)
