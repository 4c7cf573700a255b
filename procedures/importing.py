"""Taking another machine's test into the lab's records."""

from dataclasses import replace
from pathlib import Path

from labstore.files import storable
from labstore.importers.importing import Import, import_file
from labstore.opening import SetupGiven, setup_tables
from labstore.setupfile import merge_setups
from procedures.cataloguing import catalogue_recording
from procedures.registry import built_in


def import_test(
    source: str | Path,
    setup: SetupGiven = None,
    *,
    procedure: str | None = None,
    specimen: str | None = None,
    out: Path | None = None,
) -> Import:
    """Make a recording of a data file and catalogue it. `procedure` and `specimen` override the setup's."""
    tables = setup_tables(setup)
    if name := procedure or tables.get("procedure"):
        tables["procedure"] = built_in(name).name
    if specimen:
        tables = merge_setups(tables, {"specimen": {"name": storable(specimen)}})
    done = import_file(source, tables, out)
    return replace(done, warnings=[*done.warnings, *catalogue_recording(done.folder)])
