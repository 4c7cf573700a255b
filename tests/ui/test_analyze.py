import gc
import json
import weakref
from dataclasses import replace

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from labstore.exhibits import Chapter, Scale, Table
from labstore.jsontext import json_pieces, strict
from labstore.kinds import RATIO, UnitSystem
from procedures import evaluation as evaluating
from tests.commands import call
from tests.sheets import five_sheets, flat_sheet
from ui.cli.results import print_evaluation

LEAVES = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=4)
DOCUMENTS = st.recursive(LEAVES, lambda inner: st.lists(inner) | st.dictionaries(st.text(max_size=3), inner))


@given(DOCUMENTS, st.sampled_from([1, 25]))
def test_any_document_is_written_as_strict_json(document, copies):
    whole = [{"row": document}] * copies
    expected = json.loads(json.dumps(whole), parse_constant=lambda _: None)
    assert json.loads("".join(json_pieces(strict(whole)))) == expected


def test_numpy_values_become_plain_ones():
    row = {"a": np.float64("nan"), "b": np.int64(2), "c": np.array([1.0, np.inf])}
    assert json.dumps(strict(row)) == '{"a": null, "b": 2, "c": [1.0, null]}'


def test_only_one_sources_samples_are_held_at_a_time(tmp_path, monkeypatch):
    evaluate, earlier, held = evaluating.evaluate, [], []

    def watched(*arguments):
        gc.collect()
        held.extend(signals() for signals in earlier)
        evaluation = evaluate(*arguments)
        earlier.append(weakref.ref(evaluation.findings.data.signals))
        return evaluation

    monkeypatch.setattr(evaluating, "evaluate", watched)
    assert len(call("analyze", *five_sheets(tmp_path)[:3], "--procedure", "j661", "--json").json) == 3
    assert held == [None] * 3


def test_a_bad_source_leaves_no_half_of_a_document(tmp_path):
    done = call("analyze", flat_sheet(tmp_path / "a.csv"), "missing.csv", "--procedure", "j661", "--json")
    assert (done.status, done.out) == (2, "")


def test_a_long_table_is_printed_whole_and_without_control_characters(tmp_path, capsys):
    evaluation = evaluating.evaluate(flat_sheet(tmp_path / "a.csv"), "j661")
    table = Table("Long", [Scale("Name"), Scale("µ", RATIO)], [[f"\x1b{{{n}}}", 0.4] for n in range(1000)])
    findings = replace(evaluation.findings, chapters=[Chapter("Rows", [table])])
    print_evaluation(replace(evaluation, findings=findings), UnitSystem.SI, details=True)
    out = capsys.readouterr().out
    assert "?{999}   0.400" in out
    assert "\x1b" not in out
