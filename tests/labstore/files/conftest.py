import pytest

from tests.file_samples import loaded, written


@pytest.fixture
def read(tmp_path):
    return lambda content, **setup: loaded(written(tmp_path, content), **setup)
