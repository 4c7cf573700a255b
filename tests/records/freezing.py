"""Writes a small, simulated lab as this release stores it: python -m tests.records.freezing NEW_FOLDER

A release that changes a stored format adds such a folder to `fixtures`, beside the older ones.
"""

import json
import os
import shutil
import sys
import tempfile
from pathlib import Path
from unittest.mock import patch

from labstore import kinds
from labstore.catalogue.identity import change_lab
from labstore.catalogue.specifications import store_specification
from labstore.catalogue.specimens import add_measurement, save_specimen
from procedures.calibration.sheet import withdraw
from procedures.licensed import record_check
from tests.commands import call, execute
from tests.records.bench import calibrate, run
from tests.records.pdfs import certificate
from ui.reports.issuing import signing

EXAMPLES = Path(__file__).parents[2] / "docs" / "examples"
EXPORTS = [f"export.{ending}" for ending in ("csv", "xlsx", "parquet", "tdms", "json")]
SPECIMEN = '[specimen]\nname = "Pad 1"\nmaterial = "Simulated organic lining"\nlot = "1"\n'
SPECIFICATION = 'name = "Example"\ndecision_rule = "simple"\n[[limits]]\nresult = "mean_mu"\nmin = 0.3\n'


def freeze(lab, scratch):
    def command(*arguments):
        done = call(*arguments, "--json")
        assert done.status == 0, done.err
        return done.json

    def issue(*arguments):
        return command(*arguments, "--out", scratch / "report.pdf")["report"]["number"]

    change_lab(name="Example Friction Lab")
    withdraw(calibrate(gain=1.2).id, "The wrong weights were used.")
    calibrate(gain=1.02)
    record_check("j661", "An example edition", "Quality manager")
    store_specification("Example", SPECIFICATION)
    (setup := scratch / "setup.toml").write_text(SPECIMEN, encoding="utf-8")
    recording = run(setup=setup).folder
    specimen = save_specimen("Pad 1", "Simulated organic lining", "1")
    add_measurement(specimen.id, "mass", ["7.5 g"], kinds.MASS)

    # Among the recordings, so that the register holds no path of the computer.
    sheets = shutil.copytree(EXAMPLES / "computed_sheets", lab / "recordings" / "computed_sheets")
    uncertainty = ("--setup", EXAMPLES / "uncertainty.toml")
    first = issue("report", recording, "--spec", "Example")
    issue("report", sheets / "1.csv", "--procedure", "j661", *uncertainty)
    issue("qualify", sheets)
    issue("compare", sheets, "--by", "folder", "--procedure", "j661")
    issue("trend", sheets, "--baseline", 4, "--spec", EXAMPLES / "specification.toml", *uncertainty)

    certificate(lab, "lab")
    change_lab(certificate="lab.p12")
    issue("reports", "revise", first, "--reason", "It was not signed.", "--approver", "Quality manager")
    change_lab(certificate="")
    (lab / "lab.p12").unlink()
    command("catalogue", "backup", lab / "backup.zip")
    os.environ["FRICTIONBENCH_HOME"] = str(scratch)
    freeze_files(lab / "files", recording)


def freeze_files(folder, recording):
    """What users keep outside the catalogue, with the results that each gave."""
    shutil.copytree(EXAMPLES, folder, ignore=shutil.ignore_patterns("computed_sheets", "__*"))
    os.chdir(folder)  # so that no path of the computer is stored
    commands = [
        ("import", "pin_on_disc.txt", "--setup", "pin_on_disc.toml", "--out", "import"),
        ("run", "hot_drag.py", "--rig", "sim:chase", "--speed", "max", "--yes", "--out", "own"),
        ("fit", "own", "--out", "twin.toml"),
        *(("export", recording, "--out", name) for name in EXPORTS),
    ]
    for command in commands:
        done = execute(*command)
        assert done.status == 0, done.err
    for machine in ("chase", "no2", "dyno"):
        Path(f"{machine}.toml").write_text(call("rig", "example", machine).out, encoding="utf-8")
    documents = {name: call("analyze", name, "--json").json for name in ("import", "own", *EXPORTS)}
    results = {name: outcome_of(document) for name, document in documents.items()}
    Path("results.json").write_text(json.dumps(results, indent=2), encoding="utf-8")


def outcome_of(document):
    figures = {key: document["results"][key] for key in ("mean_mu", "samples")}
    return figures | {key: document[key] for key in ("origin", "conformance")}


if __name__ == "__main__":
    folder = Path(sys.argv[1]).absolute()
    folder.mkdir()
    for name in ("DATABASE", "RECORDINGS"):
        os.environ.pop(f"FRICTIONBENCH_{name}", None)
    os.environ |= {"FRICTIONBENCH_HOME": str(folder), signing.PASSWORD: "phrase"}
    with (
        tempfile.TemporaryDirectory() as scratch,
        patch("labstore.catalogue.log._account", lambda: "lab@bench"),
    ):
        freeze(folder, Path(scratch))
