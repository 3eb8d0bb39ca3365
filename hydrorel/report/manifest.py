"""Which files of a folder are results. Its report lists them, each with a checksum."""

import contextlib
import hashlib
import re
from collections.abc import Mapping
from pathlib import Path

_LIST = re.compile(rb'<meta name="hydrorel-files" content="([^"]*)">')
_ENTRY = re.compile(r"(\w+\.\w+):([0-9a-f]{64})")
_HEAD_BYTES = 20_000


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def as_text(checksums: Mapping[str, str]) -> str:
    return " ".join(f"{name}:{digest}" for name, digest in checksums.items())


def unchanged_results(report: Path) -> dict[str, str]:
    """The files beside a report that are still as they were written, and their checksums."""
    found = {}
    with contextlib.suppress(OSError), report.open("rb") as page:
        listed = _LIST.search(page.read(_HEAD_BYTES))
        for name, digest in _ENTRY.findall(listed[1].decode("ascii", "replace") if listed else ""):
            with contextlib.suppress(OSError):
                if checksum(report.with_name(name).read_bytes()) == digest:
                    found[name] = digest
    return found
