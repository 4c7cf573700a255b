import os
import sys

import pytest

from rig.promptness import NICENESS, precedence

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="POSIX priorities")


@pytest.mark.parametrize("allowed", [True, False])
def test_precedence_is_given_back_and_a_refusal_stops_nothing(monkeypatch, allowed):
    asked = []

    def set_priority(_kind, _process, niceness):
        asked.append(niceness)
        if not allowed:
            raise PermissionError

    monkeypatch.setattr(os, "getpriority", lambda *_: 3)
    monkeypatch.setattr(os, "setpriority", set_priority)
    with precedence():
        assert asked == [NICENESS]
    assert asked[1:] == ([3] if allowed else [])


@pytest.mark.skipif(sys.platform != "linux", reason="Linux's scheduler")
def test_real_time_scheduling_is_given_back(monkeypatch):
    policies = []
    monkeypatch.setattr(os, "sched_setscheduler", lambda _process, policy, _priority: policies.append(policy))
    with precedence(real_time=True):
        assert policies == [os.SCHED_RR]
    assert policies[1:] == [os.sched_getscheduler(0)]
