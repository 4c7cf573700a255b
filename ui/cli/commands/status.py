"""`frictionbench status`."""

from ui.cli import options, runs


def status(run: runs.RunArgument = None, units: options.Units = None, json: options.Json = False) -> None:
    """Show the runs in progress."""
    from rig.remote.client import find_run, find_runs

    found = [find_run(run)] if run else find_runs()
    system = options.units_or_labs(units) if found else "si"
    runs.print_states([one.state(system) for one in found], json=json)
    if not found and not json:
        print("No run is in progress.")
        for last in find_runs(ended=True)[:1]:
            print("The last one:")
            runs.print_states([last.state()], json=False)
