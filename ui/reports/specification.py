"""The report of one or more tests that were judged by a specification."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from procedures.document import as_document
from procedures.evaluation import Evaluation, judged
from ui.reports import comparison, evaluation
from ui.reports.frame import Content
from ui.reports.review import specification_in


def compose(evaluations: Sequence[Evaluation], inputs: Mapping[str, Any]) -> Content:
    spec = specification_in(inputs)
    if spec is None or len(evaluations) > 1:
        return comparison.compose(evaluations, inputs)
    one = judged(evaluations[0], spec)
    content, document = evaluation.compose([one], inputs), as_document(one)
    verdict = {key: document[key] for key in ("verdict", "specification")}
    return replace(content, results={**content.results, **verdict})
