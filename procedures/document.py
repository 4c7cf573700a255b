"""An evaluation as JSON."""

import math
from collections.abc import Mapping
from enum import Enum
from typing import Any

import numpy as np

from labstore.exhibits import text_of
from procedures.evaluation import Evaluation
from procedures.findings import Deviation
from procedures.judgement import verdict_of

_PLAIN = (str, int, bool, type(None))


def strict(value: Any) -> Any:
    """Plain JSON values, with null for any number that is not known."""
    if type(value) is float:  # first, as a long test has millions
        return value if math.isfinite(value) else None
    if type(value) in _PLAIN:
        return value
    if type(value) is dict and _is_strict(value):
        return value  # a copy of every row would double the memory
    if isinstance(value, dict | Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, np.generic | np.ndarray):
        return strict(value.tolist())
    return value.value if isinstance(value, Enum) else value


def _is_strict(row: dict[Any, Any]) -> bool:
    return all(
        type(key) is str and (math.isfinite(item) if type(item) is float else type(item) in _PLAIN)
        for key, item in row.items()
    )


def as_document(evaluation: Evaluation) -> dict[str, Any]:
    source, data = evaluation.source, evaluation.findings.data
    document = {
        "procedure": evaluation.procedure,
        "origin": evaluation.origin,
        "conformance": evaluation.conformance,
        "deviations": [_deviation(deviation) for deviation in evaluation.deviations],
        "warnings": [text_of(warning) for warning in evaluation.warnings],
        "results": evaluation.results,
        "uncertainty": evaluation.uncertainty.document(),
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
    if evaluation.passed is not None:
        document["verdict"] = verdict_of(evaluation.passed)
    if evaluation.judgement:
        document["specification"] = evaluation.judgement.document()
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
