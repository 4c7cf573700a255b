import random
import shutil
import tomllib
from dataclasses import replace

import pytest

from labstore.recording.format import Block, Status
from labstore.recording.reader import Recording
from labstore.recording.writer import RecordingWriter
from procedures.running.request import RunRequest
from tests.commands import call
from tests.records.bench import RIG, carry_out, run
from tests.records.pdfs import J661, failures, issue, log_sheet
from ui.reports.issuing.composing import evaluate_again
from ui.reports.issuing.differences import differences
from ui.reports.issuing.envelope import enclose, open_envelope
from ui.reports.issuing.record import Located, Recipe
from ui.reports.issuing.request import ReportRequest
from ui.reports.issuing.verifying import verify_report


def flipped(content, place):
    return content[:place] + bytes([content[place] ^ 1]) + content[place + 1 :]


@pytest.fixture
def prepared(tmp_path):
    return ReportRequest([log_sheet(tmp_path)], procedure="j661").prepare()


def test_any_changed_byte_of_the_pdf_is_found(prepared):
    pdf = prepared.issue().pdf
    assert verify_report(pdf).passed
    places = [*range(20), *range(len(pdf) - 150, len(pdf)), *random.Random(1).sample(range(len(pdf)), 100)]
    for changed in [*(flipped(pdf, place) for place in places), pdf[:-1], pdf + b"\n", b""]:
        assert [(check.what, check.passed) for check in verify_report(changed).checks] == [("pdf", False)]


def test_a_pdf_with_a_new_checksum_is_not_the_one_in_the_register(prepared, tmp_path):
    issued = prepared.issue()
    redrawn = prepared.content.draw(replace(prepared.imprint, number=issued.number, approver="Another"))
    (tmp_path / "r.pdf").write_bytes(enclose(redrawn, issued.record))
    assert "differs from the one that this lab issued" in failures(tmp_path / "r.pdf")["pdf"]


def test_each_changed_file_of_a_recording_is_named(tmp_path):
    folder = run().folder
    issue(folder, tmp_path / "r.pdf")
    parts = {
        "machine.arrows": "samples",
        "manifest.json": "manifest",
        "events.jsonl": "events",
        "seal.json": "seal",
    }
    for name, what in parts.items():
        whole = (folder / name).read_bytes()
        for changed in (flipped(whole, len(whole) // 2), whole[:-1]):
            (folder / name).write_bytes(changed)
            assert list(failures(tmp_path / "r.pdf")) == [what]
        (folder / name).unlink()
        assert f"{name} is missing" in failures(tmp_path / "r.pdf")[what]
        (folder / name).write_bytes(whole)
    assert failures(tmp_path / "r.pdf") == {}


def test_a_data_file_is_found_from_any_folder_and_after_a_move(tmp_path, monkeypatch):
    for name in ("data", "elsewhere"):
        (tmp_path / name).mkdir()
    monkeypatch.chdir(tmp_path / "data")
    source, pdf = log_sheet(tmp_path / "data"), tmp_path / "elsewhere" / "r.pdf"
    issue(source.name, "r.pdf", *J661)
    shutil.move("r.pdf", pdf)
    monkeypatch.chdir(tmp_path)
    assert failures(pdf) == {}
    moved = source.rename(tmp_path / "renamed.csv")
    assert "--source" in failures(pdf)["source"]
    assert failures(pdf, "--source", moved) == {}
    source.write_bytes(flipped(moved.read_bytes(), 200))
    assert f"{source} was changed" in failures(pdf)["source"]


def test_results_that_no_longer_recompute_are_named(prepared, tmp_path):
    results = prepared.content.results
    of_an_old_release = {**results, "results": {**results["results"], "hot_mu": 0.123}}
    replace(prepared, content=replace(prepared.content, results=of_an_old_release)).issue(tmp_path / "r.pdf")
    assert "results.hot_mu was 0.123 and is now" in failures(tmp_path / "r.pdf")["results"]


def test_a_later_release_that_corrects_a_result_says_that_nothing_was_tampered_with(prepared, monkeypatch):
    results = prepared.content.results
    wrong = {**results, "results": {**results["results"], "friction_code": "EE"}}
    pdf = replace(prepared, content=replace(prepared.content, results=wrong)).issue().pdf
    monkeypatch.setattr("ui.reports.issuing.verifying.this_software", lambda: "frictionbench 99")
    (failed,) = (check for check in verify_report(pdf).checks if check.passed is False)
    assert "are unchanged, but frictionbench 99 does not give" in failed.message
    assert "friction_code was EE and is now FE" in failed.message


@pytest.mark.parametrize(
    ("reported", "now", "harmless"),
    [
        ({"mu": 0.4}, {"mu": 0.40001, "added": 1}, True),
        ({"mu": None}, {"mu": 0.4}, True),
        ({"name": "Fade 1", "label": "Wear", "remark": None}, {"name": "Fade", "remark": "So."}, True),
        ({"notes": ["Not known."]}, {"notes": []}, True),
        ({"notes": []}, {"notes": ["A new note."]}, True),
        ({"mu": 0.4}, {"mu": 0.4001}, False),
        ({"mu": 0.4}, {}, False),
        ({"verdict": "pass"}, {"verdict": "no longer so"}, False),
        ({"failed_tests": []}, {"failed_tests": [5]}, False),
        ({"failed_tests": [5]}, {"failed_tests": []}, False),
        ({"in_control": False}, {"in_control": True}, False),
    ],
)
def test_what_a_later_release_may_change(reported, now, harmless):
    assert (list(differences(reported, now)) == []) is harmless


def test_another_catalogue_does_not_vouch_for_it(prepared, tmp_path, monkeypatch):
    prepared.issue(tmp_path / "r.pdf")
    monkeypatch.setenv("FRICTIONBENCH_HOME", str(tmp_path / "other"))
    assert list(failures(tmp_path / "r.pdf")) == ["register"]
    assert not (tmp_path / "other").exists()


def test_a_labs_script_is_not_run_again(tmp_path):
    script = tmp_path / "own.py"
    script.write_text(
        "from procedures import Apply, own_procedure\n"
        'step = Apply(load="300 N", speed="300 rpm", on="5 s", off="1 s")\n'
        'procedure = own_procedure("Own", lambda p: [step])'
    )
    issue(run().folder, tmp_path / "r.pdf", "--procedure", script)
    scripted = carry_out(RunRequest(str(script), RIG).prepare(tmp_path / "scripted"))
    issue(scripted.folder, tmp_path / "recorded.pdf")
    script.write_text("raise SystemExit")
    assert failures(tmp_path / "r.pdf") == failures(tmp_path / "recorded.pdf") == {}
    assert open_envelope((tmp_path / "recorded.pdf").read_bytes()).record.recipe.sources[0].script is None


def test_a_missing_pdf_is_bad_input(tmp_path):
    assert call("verify", tmp_path / "none.pdf").status == 2


def two_logs(folder):
    """A test, and the one that its setup takes mu from, each with the folder to itself."""
    for name, friction in (("test", 20), ("other", 22)):
        (folder / name).mkdir()
        rows = "".join(f"{n},50,{friction + n % 2 / 10},{100 + n}\n" for n in range(60))
        (folder / name / f"{name}.csv").write_text(f"Time [s],Load [N],Friction force [N],Temp [C]\n{rows}")
    other = folder / "other" / "other.csv"
    (folder / "setup.toml").write_text(f"procedure = 'drag'\n[prediction]\nrun = '{other}'")
    return folder / "test" / "test.csv", other, ("--setup", folder / "setup.toml")


def test_the_run_that_a_prediction_came_from_is_verified_too(tmp_path):
    test, other, setup = two_logs(tmp_path)
    number = issue(test, pdf := tmp_path / "r.pdf", *setup)["number"]
    assert call("reports", "revise", number, "--reason", "A slip.", "--out", pdf).status == 0
    assert open_envelope(pdf.read_bytes()).record.results["results"]["comparison"]["mu_from"] == "run"
    assert failures(pdf) == {}
    moved = other.rename(tmp_path / "test" / "renamed.csv")
    assert "other.csv was not found" in failures(pdf)["source"]
    assert failures(pdf, "--source", moved) == {}
    other.write_bytes(moved.read_bytes() + b"\n")
    assert "other.csv was changed" in failures(pdf)["source"]


def test_a_setup_inside_a_recording_an_export_or_a_pdf_leads_to_no_path(tmp_path):
    test, _, setup = two_logs(tmp_path)
    assert call("export", test, "--out", tmp_path / "e.csv", *setup).status == 0
    imported = call("import", test, *setup, "--json").json
    assert "only by its id" in imported["warnings"][0]
    for source in (tmp_path / "e.csv", imported["run_id"]):
        assert "only by its id" in " ".join(call("analyze", source, "--json").json["warnings"])
    recipe = Recipe(kind="evaluation", sources=[{"setup": tomllib.loads(setup[1].read_text())}])
    (again,) = evaluate_again(recipe, [Located(test, None)])
    assert again.results["comparison"] is None


def test_a_recording_that_was_sealed_anew_is_not_reported(tmp_path):
    folder = run().folder
    manifest = Recording(folder).manifest
    with RecordingWriter(tmp_path / "forged", manifest) as writer:
        for block in Recording(folder).blocks(manifest.streams[0]):
            writer.append(Block(block.stream, block.time, block.values * 1.01))
        writer.seal(Status.COMPLETE)
    done = call("report", tmp_path / "forged", "--out", tmp_path / "r.pdf")
    assert (done.status, "changed since it was entered" in done.err) == (2, True)
    assert not (tmp_path / "r.pdf").exists()
