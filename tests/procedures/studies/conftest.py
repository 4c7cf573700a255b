from pathlib import Path

import pytest

from labstore.recording.format import Origin
from labstore.setupfile import Setup
from labstore.signals import Signals
from labstore.source import Data, Source
from labstore.tomlfile import validate


@pytest.fixture
def source_with():
    """A source of these channels, with these tables for its setup file."""

    def build(channels=None, **tables):
        data = Data(Signals(channels or {}))
        return Source(
            Path("log.csv"), Origin.IMPORTED, "0" * 64, validate(Setup, tables, "setup"), lambda _: data
        )

    return build
