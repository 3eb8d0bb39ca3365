"""An option is declared once, and reaches the signature, the command line, help() and the manual."""

import dataclasses
import functools
import inspect

import option_tables
import pytest
import typer.main
from models import TWENTY

import hydrorel
from hydrorel.cli.app import app
from hydrorel.earthquake.fragility import hazus_facilities
from hydrorel.earthquake.scenario import Scenario
from hydrorel.errors import flag
from hydrorel.hydraulics.settings import HydraulicSettings
from hydrorel.options.command import declared_in
from hydrorel.options.earthquake import Earthquake
from hydrorel.options.hydraulics import Hydraulics, IntactHydraulics
from hydrorel.options.kinds import REQUIRED, Choice, Count, Number
from hydrorel.studies.commands import COMMANDS

every_command = pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.name)


def twin(command):
    return functools.reduce(getattr, command.name.split(), hydrorel)


@every_command
def test_a_command_and_its_twin_have_the_same_options(command):
    typed = functools.reduce(
        lambda group, word: group.commands[word], command.name.split(), typer.main.get_command(app)
    )
    flags = {
        parameter.name: parameter.opts[0] for parameter in typed.params if parameter.name in command.options
    }
    keywords = [
        p.name for p in inspect.signature(twin(command)).parameters.values() if p.kind == p.KEYWORD_ONLY
    ]
    assert flags == {name: flag(name) for name in keywords}
    assert all(f"\n    {name}" in twin(command).__doc__ for name in keywords)
    # What editors and mypy see.
    assert command.keywords in inspect.get_annotations(twin(command).__wrapped__)["options"].__args__


@every_command
def test_a_declared_check_refuses_before_any_file_is_read(command):
    required = {name: 1 for name, each in command.options.items() if each.option.default is REQUIRED}
    checked = [n for n, each in command.options.items() if isinstance(each.option, Number | Count | Choice)]
    assert checked
    for name in checked:
        wrong = {name: [-1, -2] if command.varies(name) else -1}
        with pytest.raises(hydrorel.InputError, match=f"{flag(name)} must be"):
            twin(command)(*["missing"] * len(command.arguments), **required | wrong)


def test_the_code_that_holds_options_has_the_declared_ones():
    assert {field.name for field in dataclasses.fields(Scenario)} == declared_in(Earthquake).keys()
    settings = {field.name for field in dataclasses.fields(HydraulicSettings)} - {"pressure_demand"}
    assert settings == declared_in(Hydraulics).keys() - declared_in(IntactHydraulics).keys()
    for name, curves in (("tank_type", hazus_facilities.TANKS), ("pump_type", hazus_facilities.PLANTS)):
        assert declared_in(Earthquake)[name].option.words == tuple(curves)


def test_the_manuals_tables_are_up_to_date():
    """`make reference` writes them."""
    pages = option_tables.pages()
    assert [page.name for page, text in pages.items() if text != page.read_text("utf-8")] == []
    manual = "".join(pages.values())
    assert [name for command in COMMANDS for name in command.options if f"`{flag(name)}" not in manual] == []


def test_a_sweep_varies_the_damage_options_slowest_in_the_order_given():
    options = {"theta": [0, 0.1], "fragility": ["ala", "hazus"], "pgv": [0, 1e-3], "workers": 1}
    assert hydrorel.sweep(TWENTY, method="bnb", **options).parameters == ["fragility", "pgv", "theta"]
