"""Small data files for the readers' tests."""

from labstore.opening import open_source
from labstore.roles import Role


def written(folder, content, name="log.txt"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def loaded(path, **setup):
    return open_source(path, setup).load(*Role)


def values(data, *roles):
    """Plain lists, rounded, with None for no value."""
    found = [[None if v != v else round(v, 6) for v in data.signals[Role(role)].tolist()] for role in roles]
    return found[0] if len(found) == 1 else found


def sections(data):
    return [(mark.label, mark.stop - mark.start) for mark in data.marks]
