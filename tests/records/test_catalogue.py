import shutil
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta, timezone

import numpy as np
import pytest

from labstore import kinds
from labstore.catalogue import specimens
from labstore.catalogue.database import reading
from labstore.catalogue.locating import run_folder
from labstore.catalogue.log import acting_as, read_log
from labstore.catalogue.runs import (
    RunFilter,
    all_runs,
    enter_run,
    find_run,
    search_runs,
    store_results,
)
from labstore.catalogue.specifications import find_specification, list_specifications, store_specification
from labstore.catalogue.summary import Summary
from labstore.catalogue.tables import RunResults
from labstore.errors import InputError
from labstore.recording.format import Block, Channel, Manifest, Origin, Status, Stream
from labstore.recording.reader import Recording
from labstore.recording.writer import RecordingWriter
from procedures.cataloguing import catalogue_recording, reindex
from sample_data import sample
from tests.commands import call
from tests.records.bench import run


def recorded(folder, started=datetime(2026, 3, 10, 12, tzinfo=UTC), **specimen):
    stream = Stream(name="s", channels=(Channel(name="x", unit="N"),))
    manifest = Manifest(
        id=folder.name,
        started=started,
        origin=Origin.MEASURED,
        streams=(stream,),
        setup={"specimen": specimen},
    )
    with RecordingWriter(folder, manifest) as writer:
        writer.append(Block("s", np.arange(3.0), np.ones((1, 3))))
        writer.seal(Status.COMPLETE)
    return Recording(folder)


def results_of(run_id):
    with reading() as session:
        return session.get_one(RunResults, run_id).results


def ids(**wanted):
    return [found.id for found in search_runs(RunFilter(**wanted)).rows]


def test_a_run_brings_its_material_specimen_measurements_and_results(database):
    for _ in range(2):
        assert catalogue_recording(sample("j661_organic")) == []
    (entry,) = all_runs(RunFilter(material="Simulated organic lining"))
    assert (entry.folder, entry.status, results_of(entry.id)["friction_code"]) == (
        sample("j661_organic"),
        "complete",
        "FF",
    )
    (specimen,) = specimens.list_specimens().rows
    taken = [(m.name, m.values) for m in specimens.measurements_by_specimen([specimen.id])[specimen.id]]
    events = [e.details for e in Recording(entry.folder).events if e.kind == "measurement"]
    assert taken == [(event["name"], event["values"]) for event in events]
    assert [entry.action for entry in read_log(f"run {entry.id}").rows] == ["evaluated", "added"]


def test_search_filters_and_pages(database, tmp_path):
    east = timezone(timedelta(hours=9))
    enter_run(recorded(tmp_path / "a", datetime(2026, 3, 1, 20, tzinfo=east), name="BELÄGE 100%", lot="1"))
    enter_run(recorded(tmp_path / "b", datetime(2026, 3, 1, 12, tzinfo=UTC), material="M", lot="1"))
    enter_run(
        recorded(tmp_path / "c", material="M", lot="2", notes="'; DROP TABLE run; --\0", name="n" * 9000)
    )
    assert ids() == ["c", "b", "a"]
    assert (ids(lot="1"), ids(material="M", lot=" 1 ")) == (["b", "a"], ["b"])
    assert (ids(text="beläge"), ids(text="%"), ids(text="_"), ids(text="table '; drop")) == (
        ["a"],
        ["a"],
        [],
        ["c"],
    )
    assert (ids(since=date(2026, 3, 5)), ids(until=date(2026, 3, 5))) == (["c"], ["b", "a"])
    pages = [search_runs(page=number, size=2) for number in (1, 2)]
    assert [(len(page.rows), page.more) for page in pages] == [(2, True), (1, False)]
    assert [entry["run_id"] for entry in call("runs", "--lot", "2", "--json").json["runs"]] == ["c"]
    assert 'Did you mean "complete"' in call("runs", "--status", "compleet").err


def test_a_run_elsewhere_is_found_by_its_id(tmp_path):
    prepared = run(tmp_path / "elsewhere", specimen="S1")
    assert run_folder(prepared.description["id"]) == tmp_path / "elsewhere"
    assert "S1" in call("runs").out
    assert "S1" in call("catalogue", "specimens").out


def test_an_id_never_leads_to_the_run_that_has_taken_its_folder(tmp_path):
    first = run(tmp_path / "pad").description["id"]
    (tmp_path / "pad").rename(tmp_path / "kept")
    run(tmp_path / "pad")
    assert (run_folder(first), find_run(first).folder.exists()) == (None, False)
    reindex([tmp_path])
    assert run_folder(first) == tmp_path / "kept"


def test_benches_may_mount_the_shared_folder_anywhere(tmp_path, monkeypatch):
    monkeypatch.setenv("FRICTIONBENCH_RECORDINGS", str(tmp_path / "here"))
    enter_run(recorded(tmp_path / "here" / "2026" / "a"))
    (tmp_path / "here").rename(tmp_path / "there")
    monkeypatch.setenv("FRICTIONBENCH_RECORDINGS", str(tmp_path / "there"))
    assert find_run("a").folder == run_folder("a") == tmp_path / "there" / "2026" / "a"


def test_nothing_is_recorded_in_place_of_a_share_that_is_not_mounted(tmp_path, monkeypatch):
    monkeypatch.setenv("FRICTIONBENCH_RECORDINGS", str(tmp_path / "mount" / "recordings"))
    (tmp_path / "log.csv").write_text("Time [s],mu\n0,0.4\n1,0.4\n")
    for command in (["run", "drag", "--rig", "sim:chase", "--yes"], ["import", tmp_path / "log.csv"]):
        refused = call(*command)
        assert (refused.status, "Mount it" in refused.err) == (2, True)
    assert not (tmp_path / "mount").exists()


def test_reindexing_follows_a_move_and_goes_on_past_a_bad_recording(tmp_path):
    enter_run(recorded(tmp_path / "old" / "a"))
    for name in "bc":
        recorded(tmp_path / "old" / name)
    (tmp_path / "old").rename(tmp_path / "new")
    with (tmp_path / "new" / "b" / "s.arrows").open("ab") as file:
        file.write(b"x")
    done = reindex([tmp_path])
    assert (done.entered, find_run("a").folder) == (["a", "c"], tmp_path / "new" / "a")
    assert "s.arrows changed" in done.problems[0]
    assert call("catalogue", "reindex", tmp_path).status == 2


def test_another_recording_cannot_take_a_runs_place(tmp_path):
    first = enter_run(recorded(tmp_path / "a", name="first"))
    shutil.rmtree(tmp_path / "a")
    with pytest.raises(InputError, match="differs from the run"):
        enter_run(recorded(tmp_path / "a", name="second"))
    assert find_run("a").sha256 == first.sha256


def test_new_results_are_stored_and_logged_only_if_they_differ(database, tmp_path):
    recording = recorded(tmp_path / "a")
    summary = Summary(recording.sha256, "drag", "unchecked", "µ 0.4", {"mean_mu": 0.4, "rows": [1, None]})
    enter_run(recording, summary)
    with pytest.raises(InputError, match="has changed since"):
        store_results("a", replace(summary, sha256="of an altered copy"))
    assert not store_results("a", summary)
    assert store_results("a", replace(summary, headline="µ 0.5", results={"mean_mu": 0.5}))
    assert results_of("a") == {"mean_mu": 0.5}
    assert read_log().rows[0].details["before"] == "µ 0.4"


def test_the_log_tells_who_changed_what_from_what(database):
    specimens.save_specimen("S", "M", "42", notes="chipped")
    with acting_as("Quality"):
        specimens.save_specimen("S", "M", "42", notes="cracked")
    entry = read_log("specimen").rows[0]
    assert (entry.person, entry.details) == ("Quality", {"notes": {"from": "chipped", "to": "cracked"}})
    assert "chipped -> cracked" in call("catalogue", "log").out
    assert [lot["name"] for lot in call("catalogue", "lots", "--material", "M", "--json").json["lots"]] == [
        "42"
    ]


def test_a_measurement_needs_its_unit():
    specimen = specimens.save_specimen("S", "M", "42")
    assert specimens.add_measurement(specimen.id, "mass", ["7.5 g"], kinds.MASS).values == pytest.approx(
        [0.0075]
    )
    with pytest.raises(InputError, match="has no unit"):
        specimens.add_measurement(specimen.id, "mass", ["7.5"], kinds.MASS)


def test_a_changed_specification_is_a_new_version(database):
    assert [store_specification("S", text).version for text in ("a", "a", "b")] == [1, 1, 2]
    assert [stored.text for stored in list_specifications()] == [find_specification("S").text] == ["b"]
