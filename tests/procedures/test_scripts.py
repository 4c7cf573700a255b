import re
import shutil
from pathlib import Path

import pytest

import procedures
from labstore.errors import InputError
from labstore.exhibits import text_of
from labstore.kinds import UnitSystem
from procedures.evaluation import evaluate
from procedures.running.runner import Runner
from procedures.scripts import plan_of
from rig.loading import load_rig
from tests.commands import call

EXAMPLE = Path(__file__).parents[2] / "docs" / "examples" / "load_steps.py"


def test_the_guides_example_runs_and_is_audited_without_its_script(tmp_path):
    script, out = shutil.copy(EXAMPLE, tmp_path), tmp_path / "run"
    Runner(plan_of(str(script), {"top_load": "500 N"}), load_rig("sim:chase")).run(out)
    Path(script).unlink()
    document = call("analyze", out, "--json").json
    assert (document["procedure"], document["conformance"]) == ("load_steps.py", "conforming")
    assert document["results"]["normal_force_N"] == pytest.approx(500 * 1.75 / 3, rel=0.03)
    (mass,) = document["results"]["measurements"]
    assert (mass["name"], mass["unit"], mass["values"]) == (
        "mass_final",
        "kg",
        [pytest.approx(0.00785, abs=1e-4)],
    )
    steps = " ".join(text_of(row.text, UnitSystem.US) for row in evaluate(out).plan.outline())
    assert "load 112.4 lbf" in steps
    assert re.search(r"Mass final +7\.8\d\d g +simulator", call("analyze", out, "--details").out)
    assert call("analyze", out, "--procedure", EXAMPLE, "--json").json["conformance"] == "deviating"


@pytest.mark.parametrize(
    ("name", "rig", "count", "sections"),
    [
        ("fade_stops.py", "sim:dyno", "stops", ["bedding"] * 3 + ["fade", "anti_lock"]),
        ("shudder.py", "sim:no2", "engagements", ["bedding", "static", "slip", "slip"]),
    ],
)
def test_the_other_machines_examples_do_so_too(tmp_path, name, rig, count, sections):
    script = Path(shutil.copy(EXAMPLE.with_name(name), tmp_path))
    Runner(plan_of(str(script), {count: 1}), load_rig(rig, seed=1)).run(tmp_path / "run")
    script.unlink()
    evaluation = evaluate(tmp_path / "run")
    lists = (evaluation.results.get(key, []) for key in ("stops", "engagements", "breakaways", "slips"))
    assert [row["section"] for rows in lists for row in rows] == sections
    assert evaluation.conformance == "conforming"


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ('on="10 s"', "on=10", "line 13: on: 10 has no unit"),
        ("p.top_load", "p.topload", "line 13: AttributeError"),
        ("def schedule(p):", "def schedule(p)", "line 11: SyntaxError"),
        ("    return [\n", "    raise SystemExit\n    return [\n", "line 16: SystemExit"),
        ("Settings)", 'Settings, evaluation="j661")', 'line 23: "j661" is no evaluation'),
        ("procedure = own", "own", "defines no procedure"),
        ("schedule, Settings)", "schedule, Settings())", "line 23: Give the parameters as a class"),
        ('"600 N"', '"6 kN"', "beyond the rig's limit"),
    ],
)
def test_an_error_in_a_script_names_its_line(tmp_path, old, new, complaint):
    (tmp_path / "mine.py").write_text(EXAMPLE.read_text().replace(old, new))
    done = call("check", tmp_path / "mine.py", "--rig", "sim:chase")
    assert done.status == 2
    assert complaint in done.err


SNUB, ENGAGE = (
    'Stop(speed="800 rpm", to="300 rpm", pressure="30 bar")',
    'Engage(speed="9 rpm", pressure="4 bar")',
)
WEIGH = 'Measure("mass", "Mass", unit="g")'


def plan_with(folder, steps, evaluation=None):
    text = f"from procedures import *\nprocedure = own_procedure('Own', lambda p: [{steps}], {evaluation=})"
    (folder / "own.py").write_text(text, encoding="utf-8")
    return plan_of(str(folder / "own.py"))


@pytest.mark.parametrize(
    ("steps", "evaluation"), [(f"{SNUB}, Halt(), {WEIGH}", "stops"), (ENGAGE, "j286"), (WEIGH, "drag")]
)
def test_the_steps_choose_the_evaluation(tmp_path, steps, evaluation):
    assert plan_with(tmp_path, steps).script["evaluation"] == evaluation


@pytest.mark.parametrize(
    ("steps", "evaluation", "complaint"),
    [
        (SNUB, "drag", 'Write evaluation="stops"'),
        (ENGAGE, "stops", 'Write evaluation="j286"'),
        (f"{SNUB}, {ENGAGE}", None, "Write two procedures"),
        (f"Repeat(2, {WEIGH}, {SNUB})", None, "Put Halt"),
    ],
)
def test_a_script_that_would_waste_its_specimen_is_refused(tmp_path, steps, evaluation, complaint):
    with pytest.raises(InputError, match=complaint):
        plan_with(tmp_path, steps, evaluation)


def test_a_setup_file_cannot_make_a_script_run(tmp_path):
    (tmp_path / "log.csv").write_text("Time [s],mu\n0,0.3\n1,0.3\n")
    (tmp_path / "setup.toml").write_text(f"procedure = '{EXAMPLE}'")
    done = call("analyze", tmp_path / "log.csv", "--setup", tmp_path / "setup.toml")
    assert done.status == 2
    assert "There is no procedure" in done.err


def test_the_guide_prints_the_example_as_it_is():
    assert EXAMPLE.read_text("utf-8") in (EXAMPLE.parents[1] / "own-procedures.md").read_text("utf-8")


def test_a_program_may_name_a_script_by_its_path(tmp_path):
    (tmp_path / "log.csv").write_text("Time [s],COF\n0,0.2\n1,0.3\n", encoding="utf-8")
    assert procedures.evaluate(tmp_path / "log.csv", EXAMPLE).procedure == EXAMPLE.name
