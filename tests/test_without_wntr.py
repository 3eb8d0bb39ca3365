"""Where WNTR has no wheel it is not installed, and only what is about WNTR needs it."""

import re
import sys
import tomllib

import pytest
from models import ROOT, TOWN
from packaging.requirements import Requirement

import hydrorel


@pytest.fixture
def no_wntr(monkeypatch):
    for name in {"wntr", *(name for name in sys.modules if name.startswith("wntr."))}:
        monkeypatch.setitem(sys.modules, name, None)


def test_only_what_is_about_wntr_needs_it(no_wntr, cli, tmp_path):
    result = hydrorel.solve(TOWN, leak="P1", write_inp=tmp_path / "state.inp")
    for call in (result.to_wntr, lambda: hydrorel.check(object())):
        with pytest.raises(hydrorel.InputError, match="needs WNTR"):
            call()
    code, _, errors = cli("msr", TOWN, "--pgv", 30, "--engine", "wntr")
    assert code == 2
    assert errors.startswith("Error: --engine wntr needs WNTR")


def test_no_other_module_imports_it_or_what_it_brings():
    importing = re.compile(r"^(from|import) (wntr|networkx|hydrorel\S*\.wntr)", re.MULTILINE)
    paths = (path.relative_to(ROOT) for path in (ROOT / "hydrorel").rglob("*.py"))
    assert [
        p for p in paths if "wntr" not in str(p) and importing.search((ROOT / p).read_text("utf-8"))
    ] == []


@pytest.mark.parametrize(
    ("python", "system", "machine", "has_wheel"),
    [
        ("3.11", "linux", "x86_64", True),
        ("3.13", "win32", "AMD64", True),
        ("3.13", "darwin", "arm64", True),
        ("3.14", "linux", "x86_64", False),
        ("3.14", "darwin", "arm64", False),
        ("3.12", "linux", "aarch64", False),
        ("3.12", "win32", "ARM64", False),
    ],
)
def test_it_is_asked_for_where_it_has_a_wheel(python, system, machine, has_wheel):
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    (wntr,) = (each for each in map(Requirement, listed) if each.name == "wntr")
    place = {"python_version": python, "sys_platform": system, "platform_machine": machine}
    assert wntr.marker.evaluate(place) == has_wheel
