"""Which files of a folder are results. Its report lists them, and itself, each with a checksum."""

import contextlib
import json
import re
from collections.abc import Mapping
from pathlib import Path

from hydrorel.report.files import as_json, checksum

SUMMARY, REPORT = "summary.json", "report.html"

_LIST = re.compile(rb'<meta name="hydrorel-files" content="([^"]*)">')
_ENTRY = re.compile(r"(\w+\.\w+):([0-9a-f]{64})")
_HEAD_BYTES = 20_000
# The report's own checksum is that of the page with this in its place.
_BLANK = "0" * 64
_WRITTEN_TOGETHER_S = 0.25


def as_text(checksums: Mapping[str, str]) -> str:
    """The list for a page, which `sealed` then completes."""
    return " ".join(f"{name}:{digest}" for name, digest in {**checksums, REPORT: _BLANK}.items())


def sealed(page: bytes) -> bytes:
    return page.replace(_own_entry(_BLANK), _own_entry(checksum(page)), 1)


def unchanged_results(folder: Path) -> dict[str, str]:
    """The files that are still as they were written, and their checksums."""
    found = {}
    for name, digest in (_listed(folder) or {}).items():
        with contextlib.suppress(OSError):
            content = (folder / name).read_bytes()
            if name == REPORT:
                content = content.replace(_own_entry(digest), _own_entry(_BLANK), 1)
            if checksum(content) == digest:
                found[name] = digest
    return found


def unlisted_results(folder: Path) -> set[str]:
    """The first release listed its tables alone. Its other two files, if they show no sign of an edit."""
    listed, report, summary = _listed(folder), folder / REPORT, folder / SUMMARY
    if listed is None or REPORT in listed:
        return set()
    found = set()
    with contextlib.suppress(OSError, ValueError):
        report_later_s = report.stat().st_mtime - summary.stat().st_mtime
        if report_later_s < _WRITTEN_TOGETHER_S and report.read_bytes().endswith(b"</html>"):
            found.add(REPORT)
        text = summary.read_text("ascii")
        is_ours = text.startswith('{\n  "format": 1,\n  "model": ') and as_json(json.loads(text)) == text
        if -report_later_s < _WRITTEN_TOGETHER_S and is_ours:
            found.add(SUMMARY)
    return found


def _listed(folder: Path) -> dict[str, str] | None:
    """None if the folder has no report of ours."""
    with contextlib.suppress(OSError), (folder / REPORT).open("rb") as page:
        if listed := _LIST.search(page.read(_HEAD_BYTES)):
            return dict(_ENTRY.findall(listed[1].decode("ascii", "replace")))
    return None


def _own_entry(digest: str) -> bytes:
    return f"{REPORT}:{digest}".encode()
