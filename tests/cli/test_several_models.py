"""A positional argument that takes several values."""

import hashlib
from types import SimpleNamespace

import pytest
import typer
from typer.testing import CliRunner

import hydrorel
from hydrorel.cli.commands import as_function
from hydrorel.options.command import Command
from hydrorel.options.kinds import File
from hydrorel.options.output import Output
from hydrorel.report.repeat import command_line
from hydrorel.studies.common.request import Request

COMPARE = Command("compare", "Compare.", {"model": File("MODEL", "Some models.", several=True)}, Output)


@pytest.mark.parametrize(("typed", "given"), [(["a.inp"], "a.inp"), (["a.inp", "b.inp"], ["a.inp", "b.inp"])])
def test_the_study_gets_a_list_only_if_several_are_typed(monkeypatch, typed, given):
    calls = []

    def study(model, **options):
        calls.append(model)
        return SimpleNamespace(warnings=[])

    monkeypatch.setattr(hydrorel, "compare", study, raising=False)
    app = typer.Typer()
    app.command()(as_function(COMPARE))
    assert CliRunner().invoke(app, typed).exit_code == 0
    assert calls == [given]


def test_each_model_is_hashed_guarded_and_repeated(write):
    models = [str(write("one")), str(write("two"))]
    request = Request.of(COMPARE, {"out": "results"}, model=models)
    assert list(request.files) == models
    assert request.hashes[models[1]] == hashlib.sha256(b"two").hexdigest()
    assert command_line("compare", {"model": ["a.inp", "b.inp"]}) == "hydrorel compare a.inp b.inp"
