"""An evaluation on the terminal."""

from labstore.exhibits import Fact
from labstore.kinds import UnitSystem
from procedures.evaluation import Evaluation
from ui import wording
from ui.cli.terminal import print_exhibit, print_facts, say


def print_evaluation(evaluation: Evaluation, system: UnitSystem, *, details: bool = False) -> None:
    source, findings = evaluation.source, evaluation.findings
    say(f"{evaluation.plan.procedure.title}: {source.setup.specimen.name or source.path.name}", style="bold")
    conformance = Fact(
        "Conformance", evaluation.conformance.upper(), wording.conformance_sentence(evaluation)
    )
    origin = Fact("Data", wording.ORIGINS[evaluation.origin])
    print_facts([*findings.headline, conformance, origin, *findings.summary], system)
    for chapter in findings.chapters if details else ():
        say(f"\n{chapter.title.upper()}", style="bold underline")
        for exhibit in chapter.exhibits:
            print_exhibit(exhibit, system)
    if evaluation.deviations:
        print_exhibit(wording.deviation_table(evaluation), system)
    for warning in evaluation.warnings:
        say(("Note: ", warning), system, "yellow")
