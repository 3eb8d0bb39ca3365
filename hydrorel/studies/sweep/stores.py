"""The stores of a study's cases: one for each model and set of hydraulic options."""

import contextlib
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from hydrorel.errors import flag
from hydrorel.options.command import declared_in
from hydrorel.options.hydraulics import Hydraulics
from hydrorel.reliability.store.database import Store
from hydrorel.studies.common.exposed_network import ExposedNetwork
from hydrorel.studies.common.recording import identity
from hydrorel.studies.sweep.grid import Point

# A state's solution depends on these. Their order names a sweep's stores, so later ones come last.
HYDRAULIC = dict.fromkeys(("time", "tanks", "engine", "required_pressure", *declared_in(Hydraulics)))
_CHECKSUM_DIGITS = 12


@contextlib.contextmanager
def open_stores(
    folder: Path | None, points: Sequence[Point], cases: Sequence[ExposedNetwork]
) -> Iterator[list[Store]]:
    """Where the hydraulics vary, each is a folder within the one given."""
    with contextlib.ExitStack() as stack:
        root = folder or Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="hydrorel-")))
        # By the settings themselves: a label can be any text, and two may stand for one value.
        identities = [identity(case.evaluator) for case in cases]
        if any("engine" in point.labels for point in points):
            # Engines that are to be compared must not read each other's states.
            identities = [
                own | {"--engine": p.options["engine"]} for own, p in zip(identities, points, strict=True)
            ]
        stores: dict[str, Store] = {}
        for point, case, own in zip(points, cases, identities, strict=True):
            if str(own) not in stores:
                stores[str(own)] = case.open_store(root / _folder_name(point, own), durable=bool(folder))
        yield [stores[str(own)] for own in identities]


def _folder_name(point: Point, own: dict[str, str]) -> str:
    parts = [
        f"{name}={own.get(flag(name), 'default').removesuffix('.0').replace(':', '-')}"
        for name in HYDRAULIC
        if name in point.labels
    ]
    if "model" in point.labels:  # so that a design that is edited gets a folder of its own
        parts.append("model=" + own["model's checksum"][:_CHECKSUM_DIGITS])
    return "_".join(parts)
