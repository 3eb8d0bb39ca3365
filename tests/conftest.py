import itertools
import os
import pkgutil
import sys

import pytest
from hypothesis import settings
from models import without_compiling

from hydrorel.cli import app
from hydrorel.garbage import collect_garbage_less_often
from hydrorel.reliability.workers import processes

collect_garbage_less_often()
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

# One pool serves the tests: it is not left to lapse, and by default it has the size that they ask for.
os.environ["LOKY_MAX_CPU_COUNT"] = "2"
processes._IDLE_S = 600

# These go first, so that no process of pytest-xdist idles at the end while another is in a long file.
SLOWEST = ["test_expected", "test_workers", "test_docs", "test_engines", "test_store", "test_cli"]
SLOWEST += ["test_recover", "test_damage_models", "test_clock", "test_removal"]
SLOWEST += ["test_reliability", "test_scatter", "test_cluster", "test_native_studies", "test_sweep"]


@pytest.hookimpl(trylast=True)
def pytest_collection_modifyitems(items):
    places = {name: place for place, name in enumerate(SLOWEST)}
    items.sort(key=lambda item: places.get(item.path.stem, len(places)))


@pytest.fixture(scope="module")
def kept():
    return {}


@pytest.fixture
def shared_baselines(kept, monkeypatch):
    """For tests of damaged states: a file's tests load and solve an intact network once for each setting."""

    def share(name):
        function = pkgutil.resolve_name(name)

        def once(network, settings, *others):
            key = function, network.name, network.text, repr(settings)
            if key not in kept:
                kept[key] = function(network, settings, *others)
            return kept[key]

        monkeypatch.setattr(name, once)

    share("hydrorel.studies.solve.study.solve_baseline")
    share("hydrorel.studies.common.exposed_network.solve_baseline")
    share("hydrorel.hydraulics.wntr.engine.intact_model")


@pytest.fixture
def by_seed():
    """Run a study under many seeds, for its means and error bars.

    Only the first run keeps the records that those do not depend on: the history of the estimate, the notable
    states, and the states for an audit.
    """
    records = "statistics.convergence.Prefixes", "statistics.notable.NotableStates", "witnesses.Witnesses"

    def run(seeds, study, *arguments, **options):
        first = study(*arguments, seed=0, **options)
        with pytest.MonkeyPatch.context() as patch:
            for record in records:
                patch.setattr(f"hydrorel.reliability.{record}.add", lambda *_: None)
            return [first, *(study(*arguments, seed=seed, **options) for seed in range(1, seeds))]

    return run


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
