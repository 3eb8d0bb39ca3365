import itertools
import sys

import pytest
from hypothesis import settings
from models import without_compiling

from hydrorel.cli import app
from hydrorel.garbage import collect_garbage_less_often

collect_garbage_less_often()
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")


@pytest.fixture
def write(tmp_path):
    """Save text or bytes as a new file, and return its path."""
    numbers = itertools.count()

    def save(content, suffix=".inp"):
        path = tmp_path / f"file{next(numbers)}{suffix}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return save


@pytest.fixture
def cli(monkeypatch, capsys):
    """Run a command in this process, and return its exit code, output and errors."""

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["hydrorel", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            app.main()
        output, errors = capsys.readouterr()
        return stop.value.code, output, without_compiling(errors)

    return call
