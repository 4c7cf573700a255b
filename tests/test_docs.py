"""The manual's commands and code run as printed, and its links lead somewhere.

A `console` block holds commands and a `python` block holds code. A page's blocks run in order, in an empty
folder that has a copy of docs/examples as `examples`.
"""

import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

from procedures.registry import built_in_names
from rig.sim.machines import MACHINES
from tests.commands import call, execute
from ui.cli.main import app
from ui.cli.overview import TOPICS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks_of(page):
    return re.findall(r"^```(console|python)\n(.*?)^```", page.read_text("utf-8"), re.DOTALL | re.MULTILINE)


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


@pytest.mark.parametrize("page", [page for page in PAGES if blocks_of(page)], ids=name_of)
def test_what_the_page_shows_runs(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "docs" / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)
    code = ""
    for language, text in blocks_of(page):
        if language == "python":
            code += text
            continue
        for line in text.replace("\\\n", " ").splitlines():
            if words := shlex.split(line, comments=True):
                assert words[0] == "frictionbench", line
                done = (execute if words[1] == "run" else call)(*words[1:])
                assert done.status == (1 if "exits 1" in line else 0), (line, done.err)
    if code:
        done = subprocess.run(
            [sys.executable, "-c", code], capture_output=True, encoding="utf-8", check=False
        )
        assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`[^`]*`", "", page.read_text("utf-8"), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors_of(target), (name, anchor)


def test_every_command_is_listed_in_the_manual_and_the_help():
    commands = sorted(typer.main.get_command(app).commands)
    first_cells = re.findall(
        r"^\| (`.*?) \|", (ROOT / "docs" / "commands.md").read_text("utf-8"), re.MULTILINE
    )
    assert sorted(re.findall(r"\w+", " ".join(first_cells))) == commands
    assert sorted(name for names in TOPICS.values() for name in names) == commands


def test_every_procedure_and_simulated_machine_is_listed_in_the_manual_and_the_help():
    page, shown = (ROOT / "docs" / "getting-started.md").read_text("utf-8"), call("check", "--help").out
    names = {*built_in_names(), *(f"sim:{machine}" for machine in MACHINES)}
    assert names <= set(re.findall(r"`([\w:]+)`", page))
    assert names <= set(re.findall(r"[\w:]+", shown))


def keys_in(document):
    if isinstance(document, list):
        return {key for item in document for key in keys_in(item)}
    if not isinstance(document, dict):
        return set()
    free = ("results", "uncertainty", "parameters", "details", "rows_left_out")  # or on another page
    return {*document, *keys_in([value for key, value in document.items() if key not in free])}


def test_the_scripting_page_has_every_key_of_the_records_commands(tmp_path, monkeypatch):
    """A new column of the catalogue would otherwise become a public key unnoticed."""
    shutil.copytree(ROOT / "docs" / "examples", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    Path("pad.toml").write_text('specimen = { name = "A", lot = "1" }\nmeasurements.mass_initial = "8 g"')
    assert (
        call("import", "computed_sheets/1.csv", "--procedure=j661", "--setup=pad.toml", "--out=a").status == 0
    )
    commands = """
        report a --out a.pdf; verify a.pdf; reports list; runs; catalogue lots; catalogue specimens;
        catalogue log; catalogue reindex a; catalogue backup a.zip; check drag --rig sim:chase;
        rig check sim:chase; calibration add load_cell.toml --rig sim:chase; calibration list;
        licensed record j661 --edition A --by B; licensed list"""
    page = (ROOT / "docs" / "scripting.md").read_text("utf-8")
    for command in commands.split(";"):
        assert keys_in(call(*command.split(), "--json").json) <= set(re.findall(r"`(\w+)", page)), command
