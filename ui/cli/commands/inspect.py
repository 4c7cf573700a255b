"""`frictionbench inspect`."""

from ui.cli import options


def inspect(source: options.OneSource, json: options.Json = False) -> None:
    """List the channels of a recording or a data file."""
    from labstore.exhibits import Fact, Scale, Table
    from labstore.inspection import describe
    from labstore.kinds import COUNT, UnitSystem
    from labstore.opening import locate
    from ui.cli.terminal import print_exhibit, print_facts, print_json

    description = describe(locate(source))
    if json:
        print_json(description)
        return
    channels = description.pop("channels")
    print_facts(
        [Fact(key.replace("_", " ").capitalize(), str(value)) for key, value in description.items() if value],
        UnitSystem.SI,
    )
    columns = [Scale("Name"), Scale("Unit"), Scale("Role"), Scale("Samples", COUNT), Scale("First")]
    rows = [[channel[key] for key in ("name", "unit", "role", "samples", "first")] for channel in channels]
    print_exhibit(Table("Channels", columns, rows), UnitSystem.SI)
