"""An evaluation as JSON."""

from typing import Any

from labstore.exhibits import text_of
from labstore.jsontext import strict
from procedures.evaluation import Evaluation
from procedures.findings import Deviation
from procedures.judgement import verdict_of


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
