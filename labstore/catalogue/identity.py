"""Changing the lab's identity, which every report prints, with a word in the log."""

from labstore.catalogue import log
from labstore.catalogue.database import writing
from labstore.lab import Lab, keep_logo, load_lab, save_lab


def change_lab(*, picture: bytes | None = None, **values: object) -> Lab:
    """Set keys of `lab.toml`, as `Lab.changed` does. `picture` is a new logo."""
    before = load_lab()
    lab = before.changed(**values)
    with writing() as session:
        if picture is not None:
            lab = lab.changed(logo=keep_logo(picture))
            log.note(session, "changed", "lab logo")
        if changes := {
            key: {"from": old, "to": getattr(lab, key)} for key, old in before if old != getattr(lab, key)
        }:
            log.note(session, "changed", "lab", **changes)
        save_lab(lab)
    return lab
