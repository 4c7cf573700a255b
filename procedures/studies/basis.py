"""Where a prediction's mu comes from. It is never from a point that the prediction is judged on."""

from dataclasses import dataclass, replace

import numpy as np

from analysis.friction_law import Points, fit_friction_law
from analysis.signal_faults import Flags
from labstore.errors import InputError, suggestion
from labstore.importers.source import file_source
from labstore.opening import BY_ID_ONLY, find_reference, open_source
from labstore.source import Source
from labstore.units import Floats
from procedures.audit.applications import section_named
from procedures.steps.groups import section_title
from procedures.studies.applications import Applications
from procedures.studies.contact import contact_of
from procedures.studies.prediction import Prediction


class NoBasisError(Exception):
    """What the setup names is not there. The test's own result does not depend on it."""


@dataclass(frozen=True, eq=False)
class Basis:
    kind: str  # "datasheet", "run" or "section"
    description: str
    mu: Floats  # for every application
    learned: Flags  # the applications that it came from
    covered: Flags  # those whose conditions it knows


def basis_for(
    source: Source, given: Prediction, applications: Applications, default_section: str | None, noun: str
) -> Basis | None:
    count = len(applications.mu)
    if given.mu:
        return _datasheet(given, applications)
    if given.run:
        return _other_run(source, given.run, applications)
    labels = list(dict.fromkeys(() if applications.section is None else applications.section))
    wanted = given.section or default_section
    if wanted and applications.section is not None and (name := section_named(wanted, labels)):
        rows = np.array([section == name for section in applications.section])
        return _own_rows(applications, rows, f'the section "{section_title(name)}" of this test')
    if given.section:
        raise NoBasisError(f'this test has no section "{given.section}". {suggestion(given.section, labels)}')
    if default_section or count < 3:
        return None
    first = f"{count // 3} {noun}s" if count // 3 > 1 else noun
    early = _own_rows(applications, np.arange(count) < count // 3, f"the first {first} of this test")
    if early and (early.covered & ~early.learned).sum() >= count // 3:
        return early
    # A series that grows ever hotter soon leaves the conditions of its start.
    return _own_rows(applications, np.arange(count) % 2 == 0, f"the odd-numbered {noun}s of this test")


def _datasheet(given: Prediction, applications: Applications) -> Basis:
    name = (
        f"the datasheet ({given.datasheet})" if given.datasheet else "a datasheet, as typed in the setup file"
    )
    none = np.zeros(len(applications.mu), dtype=bool)
    if len(given.mu) == 1:
        return Basis("datasheet", f"{name}: {given.mu[0]:g}", np.full(len(none), given.mu[0]), none, ~none)
    if applications.temperature is None:
        raise NoBasisError("the datasheet gives mu by temperature, and this test logged none.")
    temperature = applications.temperature
    covered = (temperature >= given.temperatures[0]) & (temperature <= given.temperatures[-1])
    mu = np.interp(temperature, given.temperatures, given.mu)
    return Basis("datasheet", f"{name}, interpolated in temperature", mu, none, covered)


def _own_rows(applications: Applications, rows: Flags, description: str) -> Basis | None:
    found = _learn(applications.points[rows], applications.points)
    return found and Basis("section", description, found[0], rows, found[1])


def _other_run(source: Source, name: str, applications: Applications) -> Basis:
    try:
        if (path := find_reference(source)) is None:
            raise NoBasisError(f"{name}: no such file, recording or run. {BY_ID_ONLY}")
        other = open_source(path)
        if other.sha256 == source.sha256:
            raise NoBasisError(f'"{name}" is this very test, which cannot predict itself.')
        if other.manifest is None:  # another file of the same machine
            other = file_source(other.path, source.setup)
        contact = contact_of(other)
    except InputError as error:
        raise NoBasisError(str(error)) from error
    # Another machine's load and speed mean something else, so only the temperature carries over.
    wanted = replace(applications.points, conditions={})
    if np.isnan(contact.temperature).all() or not wanted.temperature.any():
        known, wanted = np.zeros(len(contact.mu)), replace(wanted, temperature=np.zeros(len(wanted.mu)))
    else:
        known = contact.temperature
    found = _learn(Points(known, contact.mu, {}), wanted)
    if found is None:
        raise NoBasisError(f'"{name}" holds no mu.')
    label = other.manifest.id if other.manifest else other.path.name
    description = f"another run, {label} ({other.origin}, data {other.sha256[:16]}), by temperature alone"
    return Basis("run", description, found[0], np.zeros(len(wanted.mu), dtype=bool), found[1])


def _learn(known: Points, wanted: Points) -> tuple[Floats, Flags] | None:
    """Mu at the wanted points, and which of them lie within what is known. A few points give their mean."""
    if law := fit_friction_law(known):
        return law.predict(wanted), law.covers(wanted)
    known = known[np.isfinite(known.mu) & (known.mu > 0)]
    if not len(known.mu):
        return None
    return np.full(len(wanted.mu), known.mu.mean()), known.surround(wanted)
