"""An evaluation as JSON."""

import json
import math
from collections.abc import Iterator, Mapping
from enum import Enum
from typing import Any

import numpy as np

from labstore.exhibits import text_of
from procedures.evaluation import Evaluation
from procedures.findings import Deviation

_PLAIN = (str, int, bool, type(None))
_compact = json.JSONEncoder(allow_nan=False).encode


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


def json_pieces(value: Any, indent: str = "") -> Iterator[str]:
    """Indented, but with each row of a long list on one line: easier to read, and twice as fast.

    >>> json.loads(json_text({"rows": [{"mu": 0.4}] * 30, "none": {}}))["rows"][29]
    {'mu': 0.4}
    """
    long = isinstance(value, list) and len(value) > 20
    if not value or not isinstance(value, dict | list) or (long and not isinstance(value[0], dict)):
        yield _compact(value)
        return
    inner, (opening, closing) = indent + "  ", "{}" if isinstance(value, dict) else "[]"
    for number, item in enumerate(value):
        yield f"{',' if number else opening}\n{inner}"
        if isinstance(value, dict):
            yield f"{_compact(item)}: "
            yield from json_pieces(value[item], inner)
        else:
            yield from [_compact(item)] if long else json_pieces(item, inner)
    yield f"\n{indent}{closing}"


def json_text(value: Any) -> str:
    return "".join(json_pieces(value))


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
    if judgement := evaluation.judgement:
        document |= {"verdict": judgement.verdict, "specification": judgement.document()}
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
