import itertools

import pytest


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes in a new file, whose name says nothing of its format."""
    counter = itertools.count()

    def save(content, suffix=""):
        path = tmp_path / f"file{next(counter)}{suffix}"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save
