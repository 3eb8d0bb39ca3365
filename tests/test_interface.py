"""Programs keep working: all that a release offered is still there."""

import json

import pytest
from interface import ROOT, promises

RELEASES = sorted((ROOT / "tests/data/releases").glob("*.json"))
# The native engine is held to EPANET's results, so this default keeps its meaning.
STANDS_IN = {"(engine='epanet')": "(engine='auto')"}


@pytest.fixture(scope="module")
def today():
    return promises()


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_every_name_argument_default_command_flag_and_key_is_kept(release, today):
    def kept(promise):
        if promise in today or any(promise.replace(*change) in today for change in STANDS_IN.items()):
            return True
        # An argument that was required may gain a default.
        return promise.endswith(")") and any(each.startswith(promise[:-1] + "=") for each in today)

    released = json.loads(release.read_text())
    assert len(released) > 1000
    assert [promise for promise in released if not kept(promise)] == []
