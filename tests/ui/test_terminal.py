import pytest

from labstore.exhibits import Scale, Table
from labstore.kinds import UnitSystem
from ui.cli import terminal

ROW = [
    "20261220-050203-a36588",
    "friction_force",
    "Simulated Chase machine",
    "simulated, complete, conforming",
]


@pytest.mark.parametrize(("width", "is_table"), [(120, True), (70, True), (50, False)])
def test_a_narrow_screen_cuts_no_word_in_two(monkeypatch, capsys, width, is_table):
    screen = terminal.console()
    screen.width = width
    monkeypatch.setattr(terminal, "console", lambda **_: screen)
    columns = [Scale(heading) for heading in ("Run", "Input", "Rig", "State")]
    terminal.print_exhibit(Table("", columns, [ROW]), UnitSystem.SI)
    out = capsys.readouterr().out
    assert set(" ".join(ROW).split()) <= set(out.split())
    assert max(map(len, out.splitlines())) <= width
    assert ("State" in out.splitlines()[0]) == is_table
