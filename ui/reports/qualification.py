"""The report of five tests that were judged by SAE J998."""

from collections.abc import Mapping, Sequence
from typing import Any

from procedures.evaluation import Evaluation
from procedures.reviews.qualification import qualify
from ui.reports.frame import Content
from ui.reports.review import content_of, outcomes_for


def compose(evaluations: Sequence[Evaluation], inputs: Mapping[str, Any]) -> Content:
    return content_of(qualify(outcomes_for(evaluations)), evaluations)
