"""`frictionbench resume`."""

from ui.cli import options, runs


def resume(run: runs.RunArgument = None, json: options.Json = False) -> None:
    """Start the machine again after a pause. See first that hands are clear."""
    from rig.remote.client import find_run

    found = find_run(run)
    found.resume()
    runs.print_states([found.state()], json=json)
