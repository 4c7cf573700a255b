"""`inspect`, `import` and `export`: whichever way the data goes, the result stays the same."""

import hashlib
import json
import sys
import tomllib
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from nptdms import TdmsFile

import labstore
from labstore.exhibits import Fact
from labstore.importers.preview import preview, write_setup
from labstore.opening import open_source
from labstore.recording.format import Block, Channel, Manifest, Origin, Status, Stream
from labstore.recording.writer import RecordingWriter
from labstore.roles import Role
from procedures.evaluation import evaluate
from procedures.importing import import_test
from sample_data import sample
from tests.chase_logs import log, saved, sheet
from tests.commands import call
from tests.file_samples import loaded, values, written
from ui.reports.traceability import chapter

FORMATS = ["csv", "xlsx", "parquet", "tdms", "json"]
OLD_LOG = "Rig 2\nZeit;Kraft;FF;Hub\ns;N;N;mm\n" + "".join(
    f"{n},0;-50,0;{20 + n % 3},5;1,0\n" for n in range(30)
)
OLD_SETUP = 'procedure = "drag"\n[channels]\nnormal_force = "Kraft"\n'


def result(source, *options):
    done = call("analyze", source, *options, "--json")
    assert done.status == 0, done.err
    document = done.json
    account = document.pop("source")
    return document | {"rows_left_out": account["rows_left_out"]}


def exported(source, out, *options):
    done = call("export", source, "--out", out, *options)
    assert done.status == 0, done.err
    return out


def recorded(folder, origin=Origin.SIMULATED, status=Status.COMPLETE, label="drag"):
    forces = tuple(
        Channel(name=role, unit="N", role=role) for role in (Role.NORMAL_FORCE, Role.FRICTION_FORCE)
    )
    slow = (Channel(name="tc", unit="degC", role=Role.TEMPERATURE), Channel(name="=valve", unit="V"))
    streams = (
        Stream(name="fast", rate_hz=10, channels=forces),
        Stream(name="slow", rate_hz=1, channels=slow),
    )
    with RecordingWriter(
        folder, Manifest(origin=origin, streams=streams, setup={"procedure": "drag"})
    ) as writer:
        writer.event(0.0, "section", name=label)
        friction = np.where(np.arange(50) == 7, np.nan, 40 + np.sin(np.arange(50)))
        writer.append(Block("fast", np.arange(50) / 10, np.array([np.full(50, 100 / 3), friction])))
        writer.append(Block("slow", np.arange(5.0), np.array([20 + np.arange(5.0), np.ones(5)])))
        writer.seal(status, "" if status is Status.COMPLETE else "The operator stopped it.")
    return folder


@pytest.fixture
def old_log(tmp_path):
    return written(tmp_path, OLD_LOG, "old log.TXT"), "--setup", written(tmp_path, OLD_SETUP, "old.toml")


def test_an_import_keeps_the_original_under_its_seal(old_log):
    path, *options = old_log
    before, done = result(path, *options), call("import", path, *options, "--json").json
    folder, digest = Path(done["recording"]), hashlib.sha256(OLD_LOG.encode()).hexdigest()
    path.unlink()
    assert result(done["run_id"]) == before
    assert (before["origin"], "sign was reversed" in before["warnings"][0]) == ("imported", True)
    assert (folder / "original.txt").read_text() == OLD_LOG
    assert (
        done["original_sha256"]
        == json.loads((folder / "seal.json").read_text())["files"]["original.txt"]["sha256"]
        == digest
    )
    assert open_source(folder).started is None
    (folder / "original.txt").write_text(OLD_LOG + "more")
    assert "original.txt changed" in call("analyze", folder).err


@pytest.mark.parametrize("table", [sheet(), log(interval=2.0)], ids=["sheet", "log"])
def test_a_j661_import_elsewhere_is_found_by_its_id(tmp_path, table):
    path = saved(table, tmp_path)
    done = import_test(path, {"specimen": {"lot": "42"}}, procedure="j661", out=tmp_path / "elsewhere")
    after = result(done.manifest.id)
    assert (after["results"]["friction_code"], after["specimen"]["lot"]) == ("FE", "42")
    assert after | {"specimen": None} == result(path, "--procedure", "j661") | {"specimen": None}


def test_an_import_can_be_read_again_with_other_columns(old_log):
    done = import_test(old_log[0], old_log[2])
    source = open_source(done.folder, {"channels": {"normal_force": {"column": "Hub", "unit": "kN"}}})
    assert (source.manifest.id, source.load(Role.NORMAL_FORCE).signals[Role.NORMAL_FORCE][0]) == (
        done.manifest.id,
        1000,
    )


def test_a_failed_import_leaves_nothing(tmp_path, home):
    path = written(tmp_path, "Time [s],Load\n0,1\n")
    done = call("import", path, "--setup", written(tmp_path, '[channels]\nnormal_force = "Load"', "s.toml"))
    assert (done.status, "has no unit" in done.err, list(home.rglob("*.json"))) == (2, True, [])


@pytest.mark.parametrize("ending", FORMATS)
def test_an_aborted_simulation_comes_back_as_one(tmp_path, ending):
    run = recorded(tmp_path / "run", status=Status.ABORTED)
    before, out = result(run), exported(run, tmp_path / f"out.{ending}")
    assert (before["origin"], before["conformance"]) == ("simulated", "incomplete")
    assert result(out) == result(call("import", out, "--json").json["run_id"]) == before
    assert values(loaded(out), "temperature") == values(loaded(run), "temperature")


@pytest.mark.parametrize("ending", FORMATS)
def test_a_file_and_a_sheet_come_back_with_their_results(tmp_path, old_log, ending):
    path, *options = old_log
    out = exported(path, tmp_path / f"log.{ending}", *options)
    assert result(out) == result(out, *options) == result(path, *options)
    typed, options = saved(sheet(), tmp_path, "typed.csv"), ["--procedure", "j661"]
    assert result(exported(typed, tmp_path / f"sheet.{ending}", *options)) == result(typed, *options)


def test_a_whole_j661_run_comes_back_with_its_measurements(tmp_path):
    before = result(sample("j661_organic"))
    assert before["results"]["mass_loss_kg"] > 0
    assert result(exported(sample("j661_organic"), tmp_path / "run.csv")) == before


def test_what_was_measured_comes_back_as_imported_in_any_units(tmp_path):
    run = recorded(tmp_path / "run", Origin.MEASURED)
    out = exported(run, tmp_path / "out.csv", "--units", "us")
    assert pd.read_csv(out)["normal_force [lbf]"][0] == pytest.approx(100 / 3 / 4.4482216)
    assert result(out)["origin"] == "imported"
    assert values(loaded(out), "normal_force", "temperature") == values(
        loaded(run), "normal_force", "temperature"
    )


def test_an_export_that_was_edited_keeps_its_standing(tmp_path):
    frame = pd.read_csv(exported(recorded(tmp_path / "run", status=Status.ABORTED), tmp_path / "out.csv"))
    after = result(saved(frame[5:50], tmp_path), "--procedure", "drag")
    assert (after["origin"], after["conformance"]) == ("simulated", "incomplete")


def test_an_export_that_was_cut_is_incomplete(tmp_path):
    out = exported(recorded(tmp_path / "run"), tmp_path / "out.csv")
    out.write_bytes(b"".join(out.read_bytes().splitlines(keepends=True)[:40]))
    assert "39 of its 55 rows" in result(out)["deviations"][0]["message"]


def test_a_label_that_was_changed_in_an_export_is_used(tmp_path):
    out = exported(saved(sheet(), tmp_path), tmp_path / "out.csv")
    out.write_text(out.read_text().replace("first_fade", "other"))
    data = loaded(out)
    assert (data.marks[0].label, "was changed" in data.warnings[0]) == ("other", True)


@pytest.mark.parametrize("label", ["=1+1", "+A1", "-2+3", "@SUM(A1)"])
def test_text_never_becomes_a_formula(tmp_path, label):
    run = recorded(tmp_path / "run", label=label)
    out = exported(run, tmp_path / "out.csv")
    assert (pd.read_csv(out)["section"][0], loaded(out).marks[0].label) == (f"'{label}", label)
    setup = written(tmp_path, f'[specimen]\nname = "{label}"', "s.toml")
    for options in ([], ["--results", "--setup", setup]):
        book = openpyxl.load_workbook(exported(run, tmp_path / "out.xlsx", *options))
        cells = [cell for page in book for row in page for cell in row]
        assert label in [cell.value for cell in cells]
        assert "f" not in {cell.data_type for cell in cells}


def test_result_tables(tmp_path):
    def out(name, *options):
        return exported(tmp_path / "log.csv", tmp_path / name, "--procedure", "j661", *options)

    saved(sheet(), tmp_path)
    summary = pd.read_csv(out("r.csv", "--results")).iloc[0]
    assert list(summary[["friction_code", "origin", "conformance"]]) == ["FE", "imported", "unchecked"]
    mu = pytest.approx(list(sheet()["mu"]))
    assert list(pd.read_parquet(out("r.parquet", "--table", "readings"))["mu"]) == mu
    assert list(pd.read_excel(out("r.xlsx", "--results"), "readings")["mu"]) == mu
    assert list(TdmsFile.read(out("r.tdms", "--results"))["readings"]["mu"][:]) == mu
    assert json.loads(out("r.json", "--results").read_text())["results"]["friction_code"] == "FE"


def test_an_export_never_harms_its_source(tmp_path):
    path, run = saved(sheet(), tmp_path), recorded(tmp_path / "run")
    for source, out in ((path, path), (run, run / "manifest.json"), (path, tmp_path / "out.doc")):
        assert call("export", source, "--out", out).status == 2
    assert (result(run)["origin"], len(pd.read_csv(path).columns)) == ("simulated", 3)


def test_a_data_frame(old_log):
    frame = labstore.read_samples(old_log[0], old_log[2])
    assert list(frame) == ["time [s]", "normal_force [N]", "friction_force [N]", "Hub [mm]", "origin"]
    assert list(frame.iloc[1]) == [1, 50, 21.5, 1, "imported"]


def test_a_starting_setup_leaves_each_open_choice_as_a_comment(tmp_path):
    path = written(tmp_path, 'Time [s],Load,Oil temp [C],Disc temp [C],"Hub ""A"""\n0,1,2,3,4\n')
    done = call("inspect", path, "--write-setup", tmp_path / "s.toml", "--json").json
    text = (tmp_path / "s.toml").read_text(encoding="utf-8")
    assert len(done["questions"]) == 2
    assert tomllib.loads(text) == {"channels": {"time": {"column": "Time [s]", "unit": "s"}}}
    chosen = (
        text.replace("# normal_force", "normal_force")
        .replace('"?"', '"kN"')
        .replace("# temperature", "temperature", 1)
    )
    data = open_source(path, written(tmp_path, chosen, "chosen.toml")).load(*Role)
    assert values(data, "normal_force", "temperature") == [[1000], [2]]
    assert call("inspect", path, "--write-setup", tmp_path / "s.toml").status == 2


def test_a_confirmed_preview_becomes_a_setup_file(tmp_path, old_log):
    seen = preview(old_log[0])
    assert [(c.name, c.role, c.first_cells[1]) for c in seen.columns[:2]] == [
        ("Zeit", "time", "1,0"),
        ("Kraft", None, "-50,0"),
    ]
    channels = seen.channels() | {Role.NORMAL_FORCE: seen.choice(seen.columns[1])}
    write_setup(tmp_path / "new.toml", {"procedure": "drag", "channels": channels})
    assert result(old_log[0], "--setup", tmp_path / "new.toml") == result(*old_log)


@pytest.mark.skipif(sys.platform != "linux", reason="only there can a name be in any code page")
def test_a_file_whose_name_is_not_utf8_is_imported_and_its_report_names_it(tmp_path):
    log = saved(sheet(), tmp_path).rename(tmp_path / "pr\udcfcf.csv")
    done = call("import", log, "--procedure", "j661", "--specimen", "\udcfc", "--json").json
    (facts, *_) = chapter([evaluate(done["run_id"])], {}).exhibits
    assert Fact("Imported from", f"pr\ufffdf.csv\nSHA-256 {done['original_sha256']}") in facts.facts
