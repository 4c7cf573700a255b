"""`frictionbench pause`."""

from ui.cli import options, runs


def pause(run: runs.RunArgument = None, json: options.Json = False) -> None:
    """Make the outputs safe and hold the test until "resume". The report shows the interruption."""
    from rig.remote.client import find_run

    found = find_run(run)
    found.pause()
    runs.print_states([runs.state_once(found, lambda state: state["activity"] == "paused")], json=json)
