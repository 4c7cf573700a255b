"""Evaluating an AK Master: the summary of each section, and its nominal and minimum mu."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from labstore.exhibits import Fact, Phrase
from labstore.kinds import RATIO
from labstore.source import Source
from labstore.units import Quantity
from procedures.audit.ending import is_unfinished
from procedures.dyno.j2522_exhibits import chapters, overview, stop_list
from procedures.dyno.j2522_schedule import (
    BEDDING,
    CHARACTERISTIC,
    MOTORWAY_SHARES,
    J2522Parameters,
    schedule,
)
from procedures.dyno.matching import Matching, due_stops, match
from procedures.dyno.readings import Braking
from procedures.dyno.rows import in_sections, statistic
from procedures.dyno.series import read_source, series_findings, stop_series
from procedures.dyno.studies import fade_cycle, shared_studies
from procedures.findings import Findings, Study
from procedures.procedure import Plan, Procedure
from procedures.steps.groups import section_title
from procedures.steps.stop_target import VEHICLE_SPEED
from procedures.studies.common import known_quantity

METHOD = (
    "A section's µ is the mean of its stops' means by time. Nominal µ is that mean over the three "
    "characteristic and the three recovery sections, and minimum µ is the lowest stop's mean after the "
    "burnish. Both definitions are the product's own, and neither is given for an incomplete test."
)
_FADES = (("characteristic_3", "fade_1", "recovery_1"), ("recovery_2", "fade_2", "recovery_3"))


def evaluate_j2522(source: Source, plan: Plan[J2522Parameters]) -> Findings:
    traces, applications = read_source(source, plan.parameters)
    matching = match(applications, due_stops(plan.expected), source.setup.rolling_radius)
    matching, warnings = _with_top_speed_as_run(source, plan, matching)
    if matching.pairs and not matching.is_labelled:
        warnings.append(
            "The log has no section labels that are known. Sections were found from each stop's speeds, "
            "level and temperature."
        )
    series = stop_series(traces, applications, matching)
    findings, stops = series_findings(series, plan.parameters), series.stops
    sections = list(dict.fromkeys(due.section for due in matching.schedule))
    bedded = in_sections(stops, *(name for name in sections if name not in BEDDING))
    finished = not is_unfinished(source) and not any(d.unfinished for d in findings.deviations)
    nominal = statistic(np.mean, in_sections(stops, *CHARACTERISTIC)) if finished else None
    lowest = statistic(np.min, bedded) if finished else None
    lowest_in = next((section_title(stop.section).lower() for stop in bedded if stop.mu == lowest), "")
    summaries = {name: _summary(name, in_sections(stops, name)) for name in sections}
    remark = "" if finished else "none: the test is incomplete"
    findings = replace(
        findings,
        results={
            "nominal_mu": nominal,
            "min_mu": lowest,
            "sections": [*summaries.values()],
            **findings.results,
        },
        headline=[
            Fact("Nominal µ", known_quantity(nominal, RATIO), remark or "characteristic and recovery stops"),
            Fact("Minimum µ", known_quantity(lowest, RATIO), remark or (lowest_in and f"in {lowest_in}")),
            Fact("Cold µ", known_quantity(summaries["cold"]["mean_mu"], RATIO)),
        ],
        summary=[
            *(
                Fact(f"Fade {n}, lowest µ", known_quantity(summaries[f"fade_{n}"]["min_mu"], RATIO))
                for n in (1, 2)
            ),
            *findings.summary,
        ],
        warnings=[*findings.warnings, *warnings],
        overview=overview(series, sections) if stops else None,
        chapters=chapters(series, matching, summaries) if stops else [],
        method=[*findings.method, METHOD],
    )
    fades = [
        # The stops before a fade are made like those of its recovery, so the two can be compared.
        fade_cycle(
            section_title(fade),
            in_sections(stops, fade),
            in_sections(stops, after),
            summaries[before]["mean_mu"],
        )
        for before, fade, after in _FADES
    ]
    studies = shared_studies(
        source, traces, stops, applications, bedded=bedded, fades=fades, reference_section="characteristic_1"
    )
    return findings.joined_by(*studies, Study({}, [stop_list(series)] if stops else []))


def _with_top_speed_as_run(
    source: Source, plan: Plan[J2522Parameters], matching: Matching
) -> tuple[Matching, list[Phrase]]:
    """Another lab's vehicle has its own top speed. Unless the setup states it, the log must tell."""
    radius = source.setup.rolling_radius
    if plan.was_meant_for(source) or "top_speed" in source.setup.parameters or not radius:
        return matching, []
    pairs, warnings = list(matching.pairs), list[Phrase]()
    for place, (stop, due) in enumerate(pairs):
        if (due.section, due.number) == ("motorway", 2):
            top = stop.initial_speed * radius / MOTORWAY_SHARES[0]
            initial, final = (share * top for share in MOTORWAY_SHARES)
            pairs[place] = (
                stop,
                replace(due, target=replace(due.target, initial_speed=initial, final_speed=final)),
            )
            warnings.append(
                (
                    ("The second motorway stop implies a top speed of ", Quantity(top, VEHICLE_SPEED, 0)),
                    ". To audit that, give top_speed under [parameters] in the setup file.",
                )
            )
    return replace(matching, pairs=pairs), warnings


def _summary(section: str, stops: Sequence[Braking]) -> dict[str, Any]:
    return {
        "section": section,
        "stops": len(stops),
        "mean_mu": statistic(np.mean, stops),
        "distance_mean_mu": statistic(np.mean, stops, "distance_mu"),
        "min_mu": statistic(np.min, stops),
        "max_mu": statistic(np.max, stops),
        "mean_pressure_Pa": statistic(np.mean, stops, "pressure"),
        "peak_pressure_Pa": statistic(np.max, stops, "peak_pressure"),
        "peak_temperature_degC": statistic(np.max, stops, "peak_temperature"),
    }


J2522 = Procedure(
    name="j2522",
    title="J2522-style (AK Master) brake effectiveness test",
    parameters=J2522Parameters,
    schedule=schedule,
    evaluate=evaluate_j2522,
    standing="The section names are those of SAE J2522. Its table follows common knowledge and has not been "
    "checked against a licensed copy, and the default order of the burnish pressures is the product's own.",
    idle_interval=1.0,
)
