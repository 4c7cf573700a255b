"""The cases with known answers, through the command line."""

import json
import re

import pytest

from tests.commands import call

GROUPS = ["j661", "drag", "rigs", "import", "qualify"]


def look_up(node, path):
    for step in re.findall(r"\[[^\]]+\]|[^.\[]+", path):
        if step.startswith("[name="):
            node = next(item for item in node if item["name"] == step[6:-1])
        elif step.startswith("["):
            node = node[int(step[1:-1])]
        else:
            node = len(node) if step == "#" else node[step]
    return node


@pytest.mark.parametrize("group", GROUPS)
def test_every_case_of_the_group_holds(group, cases, monkeypatch):
    monkeypatch.chdir(cases)
    selected = [
        case for case in json.loads((cases / "cases.json").read_text("utf-8")) if case["group"] == group
    ]
    assert selected
    for case in selected:
        done = call(*case["args"])
        assert done.status == case.get("exit", 0), (case["name"], done.err)
        for path, known in case["expect"].items():
            wanted = (
                pytest.approx(known["value"], abs=known["tolerance"]) if isinstance(known, dict) else known
            )
            assert look_up(done.json, path) == wanted, (case["name"], path)
