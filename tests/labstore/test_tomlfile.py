"""A fault in a TOML file is named by its key, in the file's own terms."""

import pytest

from labstore.errors import InputError
from labstore.opening import setup_tables


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({"file": {"sheet": 1.5}}, "file.sheet: this should be text in quotes or a whole number."),
        ({"file": {"missing": ["x", float("inf")]}}, "file.missing[2]: this should be a finite number"),
        ({"channels": {"tim": 1}}, 'channels.tim: "tim" is not known. Did you mean "time"?'),
        ({"inertia": "heavy"}, 'inertia: "heavy" is not a number with a unit, such as "1.5 kg·m²".'),
        ({"actuator": 3}, "actuator: this should be a table of keys."),
    ],
)
def test_one_line_names_the_key_and_the_cause(tables, message):
    with pytest.raises(InputError) as refusal:
        setup_tables(tables)
    assert str(refusal.value) == f"setup: {message}"
