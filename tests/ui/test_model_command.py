import json
import subprocess
import sys
from io import BytesIO

import numpy as np
import pytest
from pypdf import PdfReader
from pytest import approx

from analysis.models.calculator.calculation import calculate
from analysis.models.calculator.editing import example_named, examples
from labstore.errors import InputError
from labstore.lab import Lab
from labstore.recording.format import Block, Channel, Manifest, Origin, Status, Stream
from labstore.recording.writer import RecordingWriter
from labstore.roles import Role
from labstore.tomlfile import read_toml
from tests.commands import call
from tests.designs import example
from ui.reports.calculation import calculation_sheet


def text_in(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(pdf).pages).split())


def test_the_reference_designs(cases):
    selected = [
        case for case in json.loads((cases / "cases.json").read_text("utf-8")) if case["group"] == "models"
    ]
    assert selected
    for case in selected:
        found = call("model", cases / case["args"][1], "--json").json
        for path, known in case["expect"].items():
            assert found["results"][path.split(".")[1]] == approx(known["value"], abs=known["tolerance"]), (
                case
            )


def test_results_are_printed_in_either_system():
    assert "535.5 N·m" in call("model", example_named("plate")).out
    assert "395 lbf·ft" in call("model", example_named("plate"), "--units", "us").out


def test_an_example_is_created_but_never_over_a_users_file(tmp_path):
    design = tmp_path / "mine.toml"
    assert call("model", design, "--example", "cone", "--json").json["type"] == "cone"
    done = call("model", design, "--example", "band")
    assert (done.status, design.read_bytes()) == (2, example_named("cone").read_bytes())
    assert "already exists" in done.err
    assert "twin_shoe" in call("model", tmp_path / "new.toml", "--example", "?").err


def test_keys_are_set_solved_and_swept_from_the_command_line():
    settings = ["--set", "load.force=", "--set", "load.max_pressure=800 kPa", "--set", "load.mu=0.3"]
    solving = ["--solve", "width", "--target", "torque=500 N*m", "--sweep", "mu=0.2:0.4:3"]
    found = call("model", example_named("twin_shoe"), *settings, *solving, "--json").json
    assert (found["results"]["torque_Nm"], found["results"]["max_pressure_Pa"]) == approx((500, 800e3))
    assert found["sweep"]["points"][1]["solution"]["width_m"] == approx(found["solution"]["width_m"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--set", "load.mu=0.9"], "self-locking"),
        (["--set", "torque=3 N*m"], "a table and a key"),
        (["--solve", "width"], "go together"),
        (["--sweep", "mu=0.2"], "KEY=START:END"),
        (["--out", "design.toml"], "must end in .pdf"),
    ],
)
def test_bad_input_gives_a_message_and_no_output(arguments, message):
    done = call("model", example_named("twin_shoe"), *arguments, "--json")
    assert (done.status, done.out) == (2, "")
    assert message in done.err


def test_the_sheet_shows_inputs_results_equations_and_warnings(tmp_path):
    design, sheet = tmp_path / "d.toml", tmp_path / "sheets" / "d.pdf"
    text = example_named("twin_shoe").read_text("utf-8").replace("Leading and", "<b>R&D</b>")
    design.write_text(text.replace("2.5 kN", "6 kN"), encoding="utf-16")
    assert call("model", design, "--out", sheet, "--units", "us", "--json").json["path"] == str(sheet)
    shown = text_in(sheet)
    for part in (
        "<b>R&D</b>",
        "1368 lbf·ft",
        "5.512 in",
        "140 mm",
        "WARNING",
        "Pressure on the lining",
        "∫ p sin φ",
    ):
        assert part in shown


def signs(text):
    """Without what only marks a subscript or a power."""
    return "".join(sign for sign in text if sign not in "_^() \n")


@pytest.mark.parametrize("name", examples())
def test_every_example_has_a_sheet_with_all_its_signs(name):
    calculation = calculate(example(name))
    shown = text_in(BytesIO(calculation_sheet(calculation, "d.toml", Lab(units="us"))))
    for note in calculation.basis[-1].exhibits:
        assert all(signs(equation) in signs(shown) for equation in note.paragraphs)


def test_a_brake_needs_no_heavy_import():
    code = "import sys, analysis.models.brakes; sys.exit(bool({'scipy', 'pandas'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_fit_reads_a_recording_from_beside_its_design(tmp_path):
    roles = (Role.SPEED, Role.TORQUE, Role.CURRENT)
    channels = tuple(Channel(name=role, unit=role.kind.unit, role=role) for role in roles)
    manifest = Manifest(origin=Origin.SIMULATED, streams=(Stream(name="rig", rate_hz=1, channels=channels),))
    speed, current = np.linspace(0, 300, 40), np.tile([6.0, 12.0], 20)
    torque = 250 * (current / 12) ** 2 * 2 * 70 * speed / (70**2 + speed**2)
    with RecordingWriter(tmp_path / "run", manifest) as writer:
        writer.append(Block("rig", np.arange(40.0), np.array([speed, torque, current])))
        writer.seal(Status.COMPLETE)
    design = tmp_path / "design.toml"
    keys = 'type = "eddy_current"\nrated_current = "12 A"\ncurrent = "12 A"\nslip_speed = "70 rad/s"'
    design.write_text(f'[device]\n{keys}\n[fit]\nsource = "run"', encoding="utf-8")
    document = call("model", design, "--json").json
    assert document["results"]["torque_Nm"] == approx(250, rel=1e-4)
    assert document["warnings"] == ["The curve was fitted to simulated data."]
    with pytest.raises(InputError, match="cannot be opened here"):
        calculate(read_toml(design))
