"""`frictionbench check`."""

from ui.cli import options


def check(
    procedure: options.ProcedureArgument,
    rig: options.RigOption,
    setup: options.SetupOption = None,
    settings: options.Settings = None,
    units: options.Units = None,
    json: options.Json = False,
) -> None:
    """Dry run: the steps, their duration, and anything beyond the rig's limits."""
    from labstore.exhibits import text_of
    from labstore.units import format_duration
    from procedures.running.preflight import problems_of
    from procedures.running.request import RunRequest
    from procedures.running.runner import require_runnable
    from ui import wording
    from ui.cli.terminal import print_exhibit, print_json, say

    prepared = RunRequest(procedure, rig, options.read_settings(settings), setup).prepare()
    plan, system = prepared.plan, options.units_or_labs(units)
    if json:
        steps = [
            {
                "section": row.section or None,
                "depth": row.depth,
                "step": text_of(row.text),
                "duration_s": row.expected_time,
            }
            for row in plan.outline()
        ]
        print_json(
            {
                "procedure": plan.procedure.name,
                "rig": prepared.rig.spec.name,
                "expected_duration_s": plan.timing.expected,
                "parameters": plan.parameters.texts,
                "steps": steps,
                "problems": problems_of(plan, prepared.rig.spec),
            }
        )
    else:
        say(f"{plan.procedure.title} on {prepared.rig.spec.name}", style="bold")
        say(plan.procedure.standing)
        print_exhibit(wording.schedule_table(plan), system)
        print_exhibit(wording.parameter_table(plan), system)
        say(f"\nExpected duration: about {format_duration(plan.timing.expected)}")
    for warning in prepared.warnings:
        say(f"Warning: {warning}", style="yellow", stderr=True)
    require_runnable(plan, prepared.rig)
    if not json:
        say("Every step is within the rig's limits.", style="green")
