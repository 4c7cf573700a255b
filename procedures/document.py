"""An evaluation as JSON."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from labstore.exhibits import text_of
from procedures.evaluation import Evaluation
from procedures.findings import Deviation


def strict(value: Any) -> Any:
    """Plain JSON values, with null for any number that is not known."""
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def as_document(evaluation: Evaluation) -> dict[str, Any]:
    source, data = evaluation.source, evaluation.findings.data
    document = {
        "procedure": evaluation.procedure,
        "origin": evaluation.origin,
        "conformance": evaluation.conformance,
        "deviations": [_deviation(deviation) for deviation in evaluation.deviations],
        "warnings": [text_of(warning) for warning in evaluation.warnings],
        "results": evaluation.results,
        "source": {
            "path": str(source.path),
            "run_id": source.manifest.id if source.manifest else None,
            "status": source.status,
            "sha256": source.sha256,
            "columns": [{"role": use.role, "column": use.column, "unit": use.unit} for use in data.columns],
            "rows_left_out": data.rows_left_out,
        },
        "specimen": source.setup.specimen.model_dump(),
    }
    return dict(strict(document))


def _deviation(deviation: Deviation) -> dict[str, Any]:
    expected, measured = deviation.expected, deviation.measured
    either = expected or measured
    return {
        "topic": deviation.topic,
        "section": deviation.section or None,
        "time_s": deviation.time,
        "message": text_of(deviation.message),
        "expected": expected.value if expected else None,
        "measured": measured.value if measured else None,
        "unit": either.kind.unit if either else None,
    }
