"""The mistakes that people make at the command line."""

import os
import subprocess

import pytest

from tests.commands import FRICTIONBENCH, call


@pytest.mark.parametrize(
    ("typed", "mend"),
    [
        ("verify gone.pdf", "gone.pdf: no such file or folder. Check the path."),
        ("verify notes.txt", "this is no PDF"),
        ("verify notes.txt --trust gone.pem", "gone.pem"),
        ("emulate chase --dir notes.txt", "a file stands where a folder is needed"),
        ("check j661", "Missing option '--rig'. A rig file, or a simulated machine"),
        ("check j661 --rig chase", 'Did you mean "sim:chase"?'),
        ("check j661 --rig sim:chase --set test_load=150 lbf", "Put quotes round"),
        ("answer 6.1 mm", 'Put the whole answer in quotes: "6.1 mm".'),
        ("report notes.txt --out a.pdf --paper a3", "'--paper': 'a3' is not one of"),
    ],
)
def test_a_slip_is_told_its_mend(tmp_path, monkeypatch, typed, mend):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.txt").write_text("notes")
    done = call(*typed.split())
    assert (done.status, done.out) == (2, "")
    assert mend in done.err


def test_an_empty_search_is_not_taken_for_an_empty_catalogue():
    assert "There are no runs" in call("runs").out
    assert "No runs match" in call("runs", "list").out


@pytest.mark.parametrize(
    ("typed", "status"),
    [
        ("--help", 2),
        ("status --json", 2),
        ("rig reset sim:chase", 2),
        ("run drag --rig sim:chase --set duration=5s --speed max --yes --json", 0),
    ],
)
def test_a_closed_pipe_is_no_failed_verdict(monkeypatch, typed, status):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as closed:
        command = [*FRICTIONBENCH, *typed.split()]
        done = subprocess.run(command, stdout=closed, stderr=subprocess.PIPE, check=False)
    assert done.returncode == status
    assert b"BrokenPipeError" not in done.stderr
