"""Each command's --help ends with an example that works."""

import pytest

from hydrorel.cli.examples import EXAMPLES
from hydrorel.studies.commands import COMMANDS

NAMES = [command.name for command in COMMANDS]


@pytest.mark.parametrize("name", [*NAMES, "examples"])
def test_help_shows_the_example_on_one_line(cli, monkeypatch, name):
    monkeypatch.setattr("typer.rich_utils.MAX_WIDTH", 80)
    assert EXAMPLES[name].startswith(f"hydrorel {name} ")
    assert EXAMPLES[name] in cli(*name.split(), "--help")[1]


@pytest.mark.parametrize("name", NAMES)
def test_the_example_passes_every_check_until_its_first_file_is_read(cli, monkeypatch, tmp_path, name):
    monkeypatch.chdir(tmp_path)
    words = EXAMPLES[name].split()[1:]
    code, _, errors = cli(*words)
    assert code == 2
    assert errors.startswith(f"Error: {words[len(name.split())]}: no such file")
